"""Runs a case's stages."""

from functools import partial
from os import PathLike

from threadpoolctl import threadpool_limits

from geoasia_py._case.schema import CaseKeys
from geoasia_py._errors import RunError
from geoasia_py._fem.fields import count_ratio_from
from geoasia_py._input.document import Document, Source
from geoasia_py._input.units import spoken_time
from geoasia_py._progress import Progress, watching
from geoasia_py._results.folder import prepare_folder
from geoasia_py._results.probes import columns
from geoasia_py._results.reader import Results
from geoasia_py._results.recorder import Recorder
from geoasia_py._results.section import draw_mechanism
from geoasia_py._results.summary import Audit
from geoasia_py._solver.conditions import Conditions, Tolerances
from geoasia_py._solver.march import Marcher, begin
from geoasia_py._solver.relax import Stuck
from geoasia_py._solver.system import System
from geoasia_py._works.digging import dig
from geoasia_py._works.failure import why
from geoasia_py._works.fill import fill_height, place_fill
from geoasia_py._works.initial import initial_state
from geoasia_py._works.overburden import Deposit
from geoasia_py._works.schedule import Schedule
from geoasia_py._works.site import Site
from geoasia_py._works.waiting import remaining


class Case:
    """A case that has been read and checked. Get one from `load_case`."""

    def __init__(self, document: Document) -> None:
        self._document = document
        with document.blame():
            self._site = site = Site(document.validate(CaseKeys), document.folder)
            body = site.body()
            schedule = Schedule(site)
            columns(site, body, schedule)
            for stage, conditions in enumerate(schedule.stages()):
                if site.stages[stage].place:
                    Deposit(site, body, site.mesh.points, site.arrival == stage, 0.0).at_rest(conditions.table[0])

    @property
    def title(self) -> str:
        return self._site.keys.title


def load_case(source: Source) -> Case:
    """Read and check a case, from a file or from a mapping with the same keys. Raises CaseError."""
    return Case(Document(source))


class Analysis:
    def __init__(self, site: Site) -> None:
        self.site, self.body = site, site.body()
        self.schedule, self.audit = Schedule(site), Audit(site, self.body)
        self.state = initial_state(site, self.body, self.schedule)
        self.systems: list[System] = []

    def run(self, recorder: Recorder, progress: Progress) -> None:
        stages, tolerances = self.site.stages, Tolerances.following(self.site.keys.solver.tolerance)
        recorder.add(self.state, -1, ends=True)
        for i, whole in enumerate(self.schedule.stages()):
            whole, pile = self._begin_stage(i, whole), self.schedule.pile
            phases = pile.phases(whole, self.body, lambda: self.state.skeleton) if pile else [(whole, True)]
            count = len(pile) if pile else 1
            for j, (conditions, framed) in enumerate(phases):
                marcher = Marcher(
                    begin(self._system(conditions), conditions, self.state, tolerances), self.audit.effort
                )
                try:
                    for reached in marcher:
                        self.state, share = reached.state, (j + reached.fraction) / count
                        self.audit.add(reached, conditions)
                        recorder.add(
                            self.state, i, reached.dated or (framed and reached.fraction == 1), conditions.steps
                        )
                        progress.show((i + share) / len(stages), f"{stages[i].name}: {spoken_time(self.state.time)}")
                except Stuck as stuck:
                    raise self._stop(stuck, i, (j + stuck.fraction) / count, recorder) from None
                if conditions.remaining and marcher.left > 1:
                    self.audit.warnings.append(
                        f"stage '{stages[i].name}' reached its duration before its `until` was met"
                    )

    def _begin_stage(self, i: int, conditions: Conditions) -> Conditions:
        site, stage, body = self.site, self.site.stages[i], self.body
        if stage.remove:
            self.state = dig(self.state, site.departure == i)
        if stage.place:
            self.state, placed = place_fill(site, body, self.state, i)
            self.audit.fill.append(placed)
            conditions = conditions._replace(duration=placed.thickness / stage.rate) if stage.rate else conditions
        if stage.inertia and not (i and site.stages[i - 1].inertia):
            count_ratio_from(body, self.state.skeleton)
        waiting = partial(remaining, stage.until, body, conditions.present) if stage.until else None
        return conditions._replace(
            remaining=waiting, dates=tuple(site.keys.readings.dates if site.keys.readings else ())
        )

    def _stop(self, stuck: Stuck, i: int, share: float, recorder: Recorder) -> RunError:
        site, skeleton = self.site, stuck.state.skeleton
        when = f"at {spoken_time(self.state.time)}, {share:.1%} through stage '{site.stages[i].name}'"
        if self.audit.fill:
            self.audit.failure_height = fill_height(site, self.body, i, share)
            when += f", under {self.audit.failure_height:.2f} m of fill"
        if stuck.mechanism is not None and stuck.mechanism.any():
            cells, title = site.mesh.cells[site.present(i)], f"Failure {when}"
            draw_mechanism(
                recorder.folder / "mechanism.png", self.body.positions(skeleton), cells, stuck.mechanism, title
            )
        return RunError(f"The run stops {when}, {why(self.body, stuck)}.")

    def _system(self, conditions: Conditions) -> System:
        """A sand pile goes to and fro between two arrangements, so two are kept."""
        system = next((system for system in self.systems if system.serves(conditions)), None)
        if system is None:
            self.systems = self.systems[-1:] if self.schedule.pile else []
            self.systems.append(system := System(self.body, conditions, self.state.skeleton))
        return system


def run(
    case: Case | Source, out: str | PathLike[str] | None = None, *, overwrite: bool = False, progress: bool = False
) -> Results:
    """Run a case and write its results to the folder `out`.

    Raises CaseError for a mistake in the case. Raises RunError if the run cannot go on; its results so far are kept.
    """
    case = case if isinstance(case, Case) else load_case(case)
    site, document = case._site, case._document
    # The kernels have the cores. BLAS threads gain nothing on these sizes, and spin while they wait.
    with watching(progress) as shown, threadpool_limits(1), document.blame():
        analysis = Analysis(site)
        notices = list(dict.fromkeys(site.notices))
        for notice in notices:
            shown.say(f"Notice: {notice}.")
        folder = prepare_folder(document, out, overwrite)
        recorder = Recorder(folder, document.text, site, analysis.body, columns(site, analysis.body, analysis.schedule))
        status, message = "stopped", "The run was interrupted."
        try:
            analysis.run(recorder, shown)
            status, message = "finished", ""
        except RunError as error:
            error.folder, message = folder, str(error)
            raise
        finally:
            summary = analysis.audit.summary(analysis.state, analysis.schedule.outline.present, notices, message)
            results = recorder.close(status, summary)
    return results

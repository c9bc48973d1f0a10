"""Runs a case's stages."""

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
from geoasia_py._results.summary import Audit
from geoasia_py._solver.conditions import Conditions, Tolerances
from geoasia_py._solver.march import march
from geoasia_py._solver.relax import Stuck
from geoasia_py._solver.system import System
from geoasia_py._works.failure import why
from geoasia_py._works.fill import place_fill
from geoasia_py._works.initial import initial_state
from geoasia_py._works.overburden import Deposit
from geoasia_py._works.schedule import Schedule
from geoasia_py._works.site import Site


class Case:
    """A case that has been read and checked. Get one from `load_case`."""

    def __init__(self, document: Document) -> None:
        self._document = document
        with document.blame():
            self._site = site = Site(document.validate(CaseKeys), document.folder)
            body = site.body()
            schedule = Schedule(site)
            columns(site, body, schedule)
            for stage, _ in enumerate(schedule.stages()):
                if site.keys.stages[stage].place:
                    Deposit(site, body, site.mesh.points, site.arrival == stage, 0.0).at_rest()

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
        keys = self.site.keys
        tolerances = Tolerances.following(keys.solver.tolerance)
        recorder.add(self.state, -1, ends=True)
        for i, whole in enumerate(self.schedule.stages()):
            name, pile = keys.stages[i].name, self.schedule.pile
            if keys.stages[i].place:
                self.state, placed = place_fill(self.site, self.body, self.state, i)
                self.audit.fill.append(placed)
            if whole.dynamics and not (i and keys.stages[i - 1].inertia):
                count_ratio_from(self.body, self.state.skeleton)
            phases = pile.phases(whole, self.body, lambda: self.state.skeleton) if pile else [(whole, True)]
            count = len(pile) if pile else 1
            for j, (conditions, framed) in enumerate(phases):
                try:
                    for reached in march(
                        self._system(conditions), conditions, self.state, tolerances, self.audit.effort
                    ):
                        self.state, share = reached.state, (j + reached.fraction) / count
                        self.audit.add(reached, conditions)
                        recorder.add(self.state, i, ends=framed and reached.fraction == 1, steps=conditions.steps)
                        progress.show((i + share) / len(keys.stages), f"{name}: {spoken_time(self.state.time)}")
                except Stuck as stuck:
                    when = (
                        f"at {spoken_time(self.state.time)}, {(j + stuck.fraction) / count:.1%} through stage '{name}'"
                    )
                    raise RunError(f"The run stops {when}, {why(self.body, stuck)}.") from None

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

"""SYS Cam-clay: its constants, and the state that it starts from."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from geoasia_py._constants import Floats, Records
from geoasia_py._errors import Mistake
from geoasia_py._input.keys import Keys
from geoasia_py._input.units import Number, Stress
from geoasia_py._soils.law import Material, Start, fresh_points, intensity, mean_pressure
from geoasia_py._soils.sys_rates import REFERENCE_PRESSURE, SysConstants, hardening_limits, tangent, update


class Overconsolidation(Keys):
    m: Number = Field(gt=0, le=1000, description="how fast overconsolidation is lost")


class Structure(Keys):
    a: Number = Field(ge=0, le=1000, description="how fast structure decays")
    b: Number = Field(1, gt=0, le=20, description="power of R* in the law of decay")
    c: Number = Field(1, gt=0, le=20, description="power of 1 - R* in the law of decay")
    cs: Number = Field(1, ge=0, le=1, description="share of the decay due to plastic shear; the rest is compression")


class Anisotropy(Keys):
    br: Number = Field(ge=0, le=1000, description="how fast the yield surfaces rotate")
    mb: Number = Field(ge=0, le=3, description="limit of the rotation")


class SysCamClay(Material):
    Constants = SysConstants
    update = update
    tangent = tangent
    state_keys = ("OCR", "structure", "anisotropy")

    lambda_: Number = Field(alias="lambda", gt=0, le=20, description="slope of the compression line, v against ln p")
    kappa: Number = Field(ge=1e-5, description="slope of the swelling line; less than `lambda`")
    M: Number = Field(ge=0.05, lt=3, description="q / p at the critical state")
    N: Number = Field(gt=1, le=100, description="specific volume of remoulded, normally consolidated soil at 98.1 kPa")
    poisson: Number = Field(gt=-1, lt=0.5, description="Poisson's ratio of the skeleton")
    overconsolidation: Overconsolidation = Field(description="the law of the subloading surface")
    structure: Structure | None = Field(None, description="left out, structure does not change")
    anisotropy: Anisotropy | None = Field(None, description="left out, anisotropy does not change")
    stress_floor: Stress = Field(0.1, ge=1e-6, le=50, description="mean stress below which stiffness stops falling")

    @model_validator(mode="after")
    def _swells_less_than_it_compresses(self) -> Self:
        if self.kappa >= self.lambda_:
            raise Mistake(("kappa",), f"must be less than lambda, which is {self.lambda_:g}")
        return self

    def constants(self) -> SysConstants:
        decay, turning = self.structure or Structure(a=0), self.anisotropy or Anisotropy(br=0, mb=0)
        shear_ratio = 1.5 * (1 - 2 * self.poisson) / (1 + self.poisson)
        values = (self.lambda_, self.kappa, self.M, self.N, shear_ratio, self.overconsolidation.m)
        evolution = (decay.a, decay.b, decay.c, decay.cs, turning.br, turning.mb)
        return SysConstants(*map(float, (*values, *evolution, self.stress_floor)))

    def start(self, wanted: Start) -> Records:
        """The state equation gives v from the OCR, or the OCR from v. The soil itself starts at the floor or above."""
        stress = wanted.stress.copy()
        stress[..., :3] -= np.maximum(self.stress_floor - mean_pressure(stress), 0)[..., None]
        p, plastic = mean_pressure(stress), self.lambda_ - self.kappa
        shape = 1 + (intensity(stress / p[..., None] - wanted.beta) / self.M) ** 2
        loosest = self.N - self.lambda_ * np.log(p / REFERENCE_PRESSURE) - plastic * np.log(shape / wanted.structure)
        v = loosest - plastic * np.log(wanted.OCR) if wanted.void_ratio is None else 1 + wanted.void_ratio
        points = fresh_points(stress, v)
        points["floor_stress"] = wanted.stress - stress
        points["beta"], points["R_star"] = wanted.beta, 1 / wanted.structure
        points["R"] = np.exp(np.clip((v - loosest) / plastic, -200, 200))
        return points

    def shear_modulus(self, points: Records) -> Floats:
        p = np.maximum(mean_pressure(points["stress"]), self.stress_floor)
        return self.constants().shear_ratio * points["v"] * p / self.kappa

    def derived(self, points: Records) -> dict[str, Floats]:
        """Ms has no real value where the soil softens at every stress ratio."""
        squares = np.empty(len(points))
        hardening_limits(self.constants(), points, squares)
        return {
            "Ms": np.sqrt(np.where(squares >= 0, squares, np.nan)),
            "Ma": np.hypot(self.M, intensity(points["beta"])),
        }

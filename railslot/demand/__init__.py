"""When passengers travel, and what fares and timetables do to that.

docs/models/fares.md describes the macroscopic model of one line's morning rush.
"""

from railslot.demand.macroscopic.calibration import calibrate, flow_and_density
from railslot.demand.macroscopic.dynamics import fluid_dynamics, newell_dynamics, particle_dynamics
from railslot.demand.macroscopic.equilibrium import (
    Equilibrium,
    NoEquilibriumError,
    solve_equilibrium,
)
from railslot.demand.macroscopic.line import UniformLine
from railslot.demand.macroscopic.optimum import first_best
from railslot.demand.macroscopic.policies import best_step_fare, best_timetable
from railslot.demand.macroscopic.rush import Rush, load_rush
from railslot.demand.macroscopic.study import FareStudy, study_fares
from railslot.released import keep_released_names

__all__ = [
    "Equilibrium",
    "FareStudy",
    "NoEquilibriumError",
    "Rush",
    "UniformLine",
    "best_step_fare",
    "best_timetable",
    "calibrate",
    "first_best",
    "flow_and_density",
    "fluid_dynamics",
    "load_rush",
    "newell_dynamics",
    "particle_dynamics",
    "solve_equilibrium",
    "study_fares",
]

keep_released_names(__name__)

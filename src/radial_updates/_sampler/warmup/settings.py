"""Every tuning constant of warm-up, in one frozen record. Those of a part stand beside its code."""

from dataclasses import dataclass, field

from radial_updates._sampler.warmup.defects.settings import DefectSettings
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._sampler.warmup.modes.settings import ModeSettings
from radial_updates._sampler.warmup.moves import MoveSettings
from radial_updates._sampler.warmup.rays import FenceSettings
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._sampler.warmup.window import WindowSettings


@dataclass(frozen=True)
class Settings:
    """Change one with ``dataclasses.replace``, as ``benchmarks/ablation.py`` does."""

    survey: SurveySettings = field(default_factory=SurveySettings)
    windows: WindowSettings = field(default_factory=WindowSettings)
    fits: FitSettings = field(default_factory=FitSettings)
    moves: MoveSettings = field(default_factory=MoveSettings)
    fence: FenceSettings = field(default_factory=FenceSettings)
    modes: ModeSettings = field(default_factory=ModeSettings)
    defects: DefectSettings = field(default_factory=DefectSettings)

    # What the user's arguments settle.

    #: Whether there is a fence. Naming a substitution removes it.
    fenced: bool = True
    #: The user's blocks of coordinates, or None to let warm-up find them.
    blocks: tuple[tuple[int, ...], ...] | None = None

    # The lengths of the windows.

    #: The draws of all chains in the first window. The survey's frame is rough, so it should be
    #: replaced as soon as there are enough draws to fit a width to.
    first_draws: int = 40
    #: The fewest steps of a window, in which a chain's step sizes can still change by a decade.
    fewest_steps: int = 8
    #: Each window is this many times as long as the last. A fit uses two windows, which then hold
    #: most of the draws so far, while the poor early ones are soon forgotten.
    growth: float = 1.6
    #: This share of the steps comes after the last fit, so that the last plan is tuned and tried.
    reserve: float = 0.2

    # When warm-up ends.

    #: A further window must pay for itself over this many draws, those of a default run. The
    #: user's own number is not used, so that more draws extend a run and do not change it.
    run_draws: int = 8000
    #: In a poor frame, so many effective draws must have been seen: 8 in each 1 % tail.
    enough_draws: int = 800
    #: Warm-up gives up after so many futile windows in a row, so that a fit has had its chance in
    #: between. A draw then gets only the usual evaluations, and the checks will warn.
    stalled_windows: int = 2
    #: The last of them must have this many steps, since shorter ones may precede a good frame.
    stalled_steps: int = 100

    # The frames.

    #: The names of kinds of frame that are never fitted.
    skipped_frames: tuple[str, ...] = ()
    #: Whether affine maps are fitted to the gradients, where there are any.
    fit_to_gradients: bool = True
    #: Once this share of the proposals hits a wall, the gradient no longer shows how wide the law
    #: is. It is about the mass that lies beyond two standard deviations on one side.
    walled: float = 0.02
    #: With a spread of ln(p / q) below this, four in five independence proposals are accepted, so
    #: no richer frame could gain much.
    round_spread: float = 0.35
    #: The most heavy coordinates that are rotated, since that fit takes a time of their number
    #: cubed.
    most_rotated: int = 50
    #: A fit that changes the cost by this share is clearly another one, beyond a window's noise.
    clear_change: float = 0.1
    #: The fence must hold what the frame puts this many times as far out as the draws. In a normal
    #: frame that takes a draw at 3 standard deviations to nearly 5, where no mass is left.
    fence_margin: float = 1.6
    #: About this many draws stand for all where only their rough extent is needed.
    few_draws: int = 200

    # The moves of a window.

    #: The first limit on a trajectory's steps. Long trajectories are wasted in a poor frame, so it
    #: doubles from window to window. A draw of a window spends about this many on trajectories.
    first_steps: int = 8
    #: The last limit, which is that of Stan's NUTS.
    most_steps: int = 1024
    #: A trajectory's first step size. It takes three steps for a quarter period of a fair frame.
    first_step_size: float = 0.5
    #: The first radial steps are this many times the paper's, since lifted steps are best at about
    #: twice that, and there are this many in a draw, since a start may be far from typical.
    first_radial: float = 2.0
    #: Beside trajectories, a window takes this many slice steps a draw, enough to measure them.
    trial_slices: float = 0.1
    #: The radial steps in a draw where they have to cross barriers, or no fence bounds them. They
    #: then do work that no measurement of a short window shows.
    far_radial: float = 3.0

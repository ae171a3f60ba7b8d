"""The modelling choices of the full form of ETAS. docs/methods/default.md has their equations."""

from dataclasses import dataclass, fields

from quakesift.errors import require


@dataclass(frozen=True)
class EtasExtensions:
    """The parts that the full form adds to classic ETAS. False forbids one.

    Parameters
    ----------
    detection
        Whether the fit may allow for the network's history, and for slow changes of the background
        rate.
    depth
        Whether it may use layers of depth, which hardly trigger each other.
    productivity
        Whether each earthquake may have a productivity of its own.
    ruptures
        Whether each aftershock zone may have a centre, size and direction of its own.
    kernel
        Whether a table of factors may free the decay of aftershocks in time and distance.
    """

    detection: bool = True
    depth: bool = True
    productivity: bool = True
    ruptures: bool = True
    kernel: bool = True

    @property
    def extensions(self) -> dict[str, bool]:
        return {field.name: getattr(self, field.name) for field in fields(EtasExtensions)}

    @property
    def correct_kernel(self) -> bool:
        """Whether any part changes the classic aftershock kernel."""
        return self.depth or self.productivity or self.ruptures or self.kernel


@dataclass(frozen=True)
class FullFormSettings(EtasExtensions):
    """The parts, the Omori taper, the priors and the effort of a fit.

    Parameters
    ----------
    omori_taper_years
        The time after which the aftershocks of the smallest earthquakes fade faster than Omori's
        law. A catalog cannot settle it, since very late aftershocks look like a spot that is always
        active. `none` means no taper, which helps a forecast but lowers the background.
    taper_growth
        How much log10 of that time grows with each unit of the triggering event's magnitude.
    alpha_prior, alpha_prior_sd
        The mean and standard deviation of the Gaussian prior on α, the growth of productivity with
        magnitude.
    p_prior, p_prior_sd
        The same for p, the exponent of Omori's law.
    gamma_prior, gamma_prior_sd
        The same for γ, the growth of the aftershock zone with magnitude.
    lowest_p
        The least p. A slower decay is steady enough to stand in for the background.
    productivity_prior
        How firmly an earthquake's productivity is held to the usual, as a number of imagined
        aftershocks.
    rupture_prior
        The same for the shape of its aftershock zone.
    kernel_prior
        The same for each factor in the table of the decay in time and distance.
    detection_prior
        The same for the share of aftershocks that the network records in a period.
    evidence_nats
        By how much a part must raise the natural log-likelihood to be given half its weight.
    map_gap
        Events that are closer in time than this share of the catalog's length may be one cluster.
        They do not support each other in the background map.
    leak_share
        The share of a great sequence that may pass for background, since no kernel is exact. A rise
        of the background rate that comes with the sequence is discounted by that much.
    cap_c
        Whether aftershocks are held close in time and distance once their kernel has begun to
        imitate the background.
    burst_filter
        Whether the first guess at the background leaves out the largest sequences.
    rounds
        The number of rounds of expectation maximisation. Above 500,000 events the second is left
        out.
    sampled_sources
        How many earlier events are weighed as each event's parent. If unset, it is 64 up to 3,000
        events, 32 up to 80,000, 16 up to 500,000, and then 12.
    """

    omori_taper_years: float | None = 1.5
    taper_growth: float = 0.5
    alpha_prior: float = 1.6
    alpha_prior_sd: float = 0.6
    p_prior: float = 1.13
    p_prior_sd: float = 0.08
    gamma_prior: float = 1.3
    gamma_prior_sd: float = 0.6
    lowest_p: float = 0.9
    productivity_prior: float = 0.7
    rupture_prior: float = 3.0
    kernel_prior: float = 15.0
    detection_prior: float = 3.0
    evidence_nats: float = 4.0
    map_gap: float = 0.07
    leak_share: float = 0.03
    cap_c: bool = True
    burst_filter: bool = True
    rounds: int = 8
    sampled_sources: int | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            require(
                value is None or low <= value <= high,
                f"{name} must be from {low:g} to {high:g}, not {value}.",
            )


_RANGES = {
    "omori_taper_years": (0.01, 1e4),
    "taper_growth": (0, 2),
    "alpha_prior": (0, 2.8),
    "p_prior": (0.5, 3),
    "gamma_prior": (0, 2.6),
    **dict.fromkeys(("alpha_prior_sd", "p_prior_sd", "gamma_prior_sd"), (1e-3, 100)),
    "lowest_p": (0.5, 2),
    **dict.fromkeys(("productivity_prior", "kernel_prior", "detection_prior"), (0.01, 1e6)),
    "rupture_prior": (1, 1e3),
    "evidence_nats": (0, 1e9),
    "map_gap": (0, 0.4),
    "leak_share": (0, 1),
    "rounds": (5, 200),
    "sampled_sources": (8, 4096),
}


def without_extensions(detection: bool = False) -> FullFormSettings:
    """Classic ETAS, with the network's history if asked for."""
    return FullFormSettings(
        detection, depth=False, productivity=False, ruptures=False, kernel=False
    )

"""The modelling choices of the full form of ETAS. docs/mathematics.md has their equations."""

from dataclasses import dataclass, fields

from quakesift.errors import require


@dataclass(frozen=True)
class EtasExtensions:
    """The parts that the full form adds to classic ETAS. False forbids one.

    Attributes
    ----------
    detection : bool
        The network's history, with slow changes of the background rate.
    depth : bool
        Layers of depth, which hardly trigger each other.
    productivity : bool
        A productivity of its own for each earthquake.
    ruptures : bool
        A centre, size and direction of its own for each aftershock zone.
    kernel : bool
        A table of factors that frees the decay in time and distance.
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

    Attributes
    ----------
    omori_taper_years : float or None
        When the aftershocks of the smallest earthquakes begin to fade faster than Omori's law.
        Years later, a catalog cannot tell aftershocks from a spot that is always active. None
        leaves the tail as it is fitted, which helps a forecast but lowers the background.
    taper_growth : float
        How much log10 of that time grows with each unit of the source's magnitude.
    alpha_prior, alpha_prior_sd, p_prior, p_prior_sd, gamma_prior, gamma_prior_sd : float
        The mean and standard deviation of Gaussian priors on α, p and γ.
    lowest_p : float
        The least p. A slower decay is steady enough to stand in for the background.
    productivity_prior, rupture_prior, kernel_prior, detection_prior : float
        How many imagined aftershocks hold to the usual a source's productivity, its ellipse, a
        cell of the kernel's table, and a period's detection factor.
    evidence_nats : float
        By how much a part must raise the log-likelihood to be taken up by half.
    map_gap : float
        Events that are closer in time than this share of the catalog may be one cluster, and so
        do not vouch for each other in the background map.
    leak_share : float
        The share of a great sequence that may pass for background, since no kernel is exact. A
        rise of the background rate that comes with the sequence is discounted by that much.
    cap_c : bool
        Whether the kernel is kept prompt and compact once it has begun to imitate the background.
    burst_filter : bool
        Whether the first guess at the background leaves out the largest sequences.
    rounds : int
        Rounds of expectation maximisation.
    sampled_sources : int or None
        How many earlier events are weighed as each event's parent. None goes by the catalog's size.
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

"""What the eigenmodes offer to the analyses that compare rhythms."""

from eigenrhythm.methods.sse.settings import MAX_ORDER
from eigenrhythm.methods.sse.workflow import plan
from eigenrhythm.methods.sse.workflow.config import SSE, Group
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.rhythms import Oscillations, Sweep, SweepPage
from eigenrhythm.stages.cleaning.workflow.config import Preprocess

late = within(str(__package__))


def _searched(config: Settings) -> list[tuple[float, float]]:
    return [band] if (band := config.section(SSE).band) else []


def _check_variant(config: Settings, order: int, sfreq: float) -> None:
    sse = config.section(SSE)
    if order > MAX_ORDER:
        raise ValueError(f"sensitivity.orders must be at most {MAX_ORDER}, not {order}.")
    lowest = max(config.section(Preprocess).highpass or 0, (sse.band or (0, 0))[0])
    if lowest >= sfreq / 2:
        raise ValueError(
            f"sensitivity.sfreqs must be above {2 * lowest:g} Hz, twice the lower edge of "
            "preprocess.highpass and sse.band."
        )
    if round(sse.epoch_duration * sfreq) < 2 * order:
        raise ValueError(
            f"sensitivity asks for order {order} at {sfreq:g} Hz, which needs an "
            f"sse.epoch_duration of at least {2 * order / sfreq:.3g} s. Raise that, "
            "or leave out the order or the rate."
        )


def _seconds_per_input(config: Settings, order: int) -> float:
    return 5 + plan.null_seconds(config.section(SSE).model_copy(update={"order": order}))


RHYTHMS = Oscillations(
    files={"fit": plan.FIT},
    read=late("oscillations:read"),
    label_column="sse_mode",
    searched=_searched,
    searched_by="sse.band",
    channels_in="fit",
    decay_note="SSE's is corrected for noise.",
)

_PAGE = SweepPage(
    findings=late("sweep_page:findings"),
    figure=late("sweep_page:draw"),
    title="Eigenmodes under each variant of the settings",
    caption="A finding is robust if the recordings stay near the grey lines and the networks "
    "correlate near 1. A recording without an alpha mode has no point in the middle panels.",
    variant_columns={
        "mean_n_modes": ("Modes per recording", ".1f"),
        "share_found_again": ("Share of main modes found again", ".2f"),
        "iaf_difference_hz": ("Mean change in alpha frequency (Hz)", ".2f"),
        "iaf_largest_difference_hz": ("Largest change (Hz)", ".2f"),
        "alpha_damping_ratio": ("Alpha damping time over main", ".2f"),
        "alpha_network_similarity": ("Mean alpha network (r)", ".2f"),
        "alpha_component_similarity": ("Alpha components (r)", ".2f"),
    },
    recording_columns={
        "n_modes": "Significant modes",
        "n_found_again": "Main modes found again",
        "iaf_hz": "Alpha frequency (Hz)",
        "alpha_damping_time_s": "Alpha damping time (s)",
    },
    source="Quinn et al., 2021",
    compared="Each variant had its own permutation test, and was compared with the main analysis "
    "of the same recordings in its significant modes, alpha frequency, alpha damping time and "
    "group networks.",
)

SWEEP = Sweep(
    words="the eigenmode analysis",
    fit=plan.FIT,
    steps={"null": "null", "modes": "sse"},
    order=lambda config: config.section(SSE).order,
    check=_check_variant,
    seconds_per_input=_seconds_per_input,
    settings=lambda config: config.section(Group).model_dump(
        include={"n_components", "normalize_networks"}
    ),
    read=late("sweep:read"),
    compare=late("sweep:compare"),
    page=_PAGE,
)

"""The files that all methods share. `{recording}` stands for a recording's folder and name."""

RECORDING_PATTERN = (
    r"sub-[A-Za-z0-9]+/(ses-[A-Za-z0-9]+/)?sub-[A-Za-z0-9]+(_(ses|task|run)-[A-Za-z0-9]+)*"
)

SIMULATED = "sourcedata/{name}_meg.fif"
TRUTH = "sourcedata/truth.tsv"

GRID = "template/grid-src.fif"
MEG_BEM = "template/meg-bem-sol.fif"
EEG_BEM = "template/eeg-bem-sol.fif"
ANATOMY = "template/anatomy.json"
PARCELLATION = "template/parcellation.nc"

CLEAN = "{recording}_desc-clean_signal.nc"
INFO = "{recording}_desc-clean_info.fif"
ANNOTATIONS = "{recording}_desc-annotations_events.tsv"
FORWARD = "{recording}_fwd.fif"
COREGISTRATION = "{recording}_fwd.json"
BEAMFORMER = "{recording}_beamformer.nc"
PARCELS = "{recording}_desc-parcels_signal.nc"
ORTHOGONAL = "{recording}_desc-orthogonal_signal.nc"

PHENOTYPES = "group/phenotypes.tsv"
QUALITY = "group/quality.tsv"
NOTES = "group/notes.json"
PARTICIPANTS = "group/participants.tsv"
PAGES = "group/pages"
REPORT = "report.html"

WRITTEN = ".written"  # for each job, a list of its files

LOGS = "logs"
RESOLVED_CONFIG = "logs/config.json"
CHOICES = "logs/choices.json"
RUN_LOG = "logs/workflow.txt"
OUTDATED = "logs/outdated"
CACHE = ".snakemake/cache"
READ = ".snakemake/eigenrhythm/read"  # for each job, a record of the user's files that it read
# As old as Snakemake's records. A result that is older has none, and so is made again.
SINCE_NAME, SINCE = "records_since", ".snakemake/eigenrhythm/since"
WAITING = ".snakemake/eigenrhythm/waiting.json"
SHARED_WORK = f"{CACHE}/shared"
# What tells of earlier runs, and is not needed for the next one.
HISTORY = (
    *("logs/slurm", SHARED_WORK),
    *(f".snakemake/{name}" for name in ("log", "slurm_logs", "links", "iocache")),
)
FOLDERS = ("template", "group", LOGS, ".snakemake")


def with_sidecar(table: str) -> list[str]:
    return [table, sidecar(table)]


def sidecar(path: str) -> str:
    return path.rpartition(".")[0] + ".json"


def log(step: str, per_recording: bool = True) -> str:
    return f"{LOGS}/{{recording}}_{step}.log" if per_recording else f"{LOGS}/{step}.log"

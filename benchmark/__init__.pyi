from . import api as api
from .api.auditing import audit as audit
from .api.checking import check as check
from .api.comparing import compare as compare
from .api.data import trials as trials
from .api.folders import load as load
from .api.preprocessing import preprocess as preprocess
from .api.running import run as run
from .api.running import study as study
from .datasets.own.memory import in_memory as in_memory
from .errors import InputError as InputError

__version__: str

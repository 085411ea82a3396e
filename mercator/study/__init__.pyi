from ._conduct import Results as Results
from ._conduct import run as run

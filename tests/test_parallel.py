import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

BLOCKED = """
import signal
from selective_assembly.parallel import run_all
masks = run_all(lambda: signal.pthread_sigmask(signal.SIG_BLOCK, []), [(), ()], 2, None)
print(*(signal.SIGINT in mask for mask in [*masks, signal.pthread_sigmask(signal.SIG_BLOCK, [])]))
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="Windows has no signal masks")
def test_only_the_main_process_hears_ctrl_c():
    printed = subprocess.run([sys.executable, "-c", BLOCKED], cwd=ROOT, capture_output=True, text=True, check=True)
    assert printed.stdout.split() == ["True", "True", "False"]

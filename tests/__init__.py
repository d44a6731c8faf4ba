import gc
import os

# Both as in the popfit command. Idle threads would slow the other test workers.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
gc.set_threshold(200_000)

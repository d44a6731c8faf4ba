from popfit.basics.tuning import tune_process

# As the popfit command does. Idle threads would slow the other test workers.
tune_process()

"""Release 0.2.0 wrote noisy-cut/ with this policy, so neither may be edited:

    fabplan run tiny --policy noisy.py --stages 3 --gap 0.01 --max-rounds 25 --out noisy-cut
"""


def disclose(scenarios, context):
    mean = sum(p * table for p, table in scenarios)
    return [(1.0, (mean + context.rng.laplace(0, 30 / context.stage, mean.shape)).clip(0))]

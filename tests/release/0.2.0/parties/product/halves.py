"""A policy that reads all that its context holds."""


def disclose(scenarios, context):
    assert context.party in ("manufacturing", "product")
    assert list(context.rows) in (list(context.technologies), list(context.facilities))
    assert scenarios[0][1].shape == (len(context.rows), len(context.periods))
    assert (context.plan is None) == (context.stage == 1)
    if context.plan is not None:
        assert context.plan.starts.shape[2] == len(context.periods)
        assert all(len(row) == 3 for row in context.plan.expansions + context.plan.certifications)
    spread = context.parameters.get("spread", 0)
    ranked = sorted(scenarios, key=lambda scenario: scenario[1].sum())
    told = []
    for half in (ranked[:len(ranked) // 2], ranked[len(ranked) // 2:]):
        weight = sum(p for p, _ in half)
        mean = sum(p * table for p, table in half) / weight
        told.append((weight, mean * context.rng.uniform(1 - spread, 1 + spread)))
    return told

"""From eggs to spawners: Favreau (2022), eqs. 1–17, for any number of ages.

An array's axes are sex, then age, where it has them. The last axis runs over years in a fit, and
over draws in a projection.
"""

from grilse.arrays import Array, inverse_logit, join, stack

# A stock that has died out keeps this many parr, so that its shares stay defined.
EXTINCT = 1e-50


def egg_deposition(spawners: Array, eggs_per_female: Array) -> Array:
    """Eq. 1, and docs/model.md, eq. 1."""
    return (spawners[0] * eggs_per_female).sum(axis=0)


def beverton_holt(eggs: Array, egg_survival: Array, capacity: Array) -> Array:
    """The median number of parr, eq. 2."""
    return eggs / (1 / egg_survival + eggs / capacity) + EXTINCT


def by_sex(fish: Array, female_share: Array) -> Array:
    """Eqs. 6–7."""
    return fish * stack([female_share, 1 - female_share])


def with_female_share(run: Array, female_share: float | None) -> Array:
    """A run's sexes as given, where the data cannot tell them."""
    if female_share is None:
        return run
    fish = run.sum(axis=0)
    return stack([fish * female_share, fish * (1 - female_share)])


def sea_age_shares(logit_maturation: Array, logit_second_maturation: Array | None) -> Array:
    """The share of post-smolts bound for each sea age, eqs. 10–11.

    Where there are 3SW fish, those that waited choose again a year later.
    """
    maturing, waiting = inverse_logit(logit_maturation), inverse_logit(-logit_maturation)
    if logit_second_maturation is None:
        return stack([maturing, waiting], axis=1)
    second, third = (inverse_logit(sign * logit_second_maturation) for sign in (1, -1))
    return stack([maturing, waiting * second, waiting * third], axis=1)


def returning(post_smolts: Array, shares: Array, sea_survival: Array) -> Array:
    """Eqs. 12–13, and docs/model.md, eq. 13."""
    return post_smolts[:, None] * shares * sea_survival[:, None]


def escaping(returns: Array, exploitation: Array) -> Array:
    """Spawners, eqs. 16–17."""
    return returns * (1 - exploitation)


def early_and_late(fish: Array) -> Array:
    """The sea ages as the trait's two classes: 1SW, and later."""
    return join([fish[:, :1], fish[:, 1:].sum(axis=1, keepdims=True)], axis=1)


def joint_maturation(post_smolts: Array, logit_maturation: Array) -> Array:
    """The share of both sexes together that matures as 1SW."""
    return (post_smolts * inverse_logit(logit_maturation)).sum(axis=0) / post_smolts.sum(axis=0)

"""Bayesian models with generated data: four with light tails, and three with heavy ones."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import pymc as pm
from numpyro import distributions as dist
from scipy.signal import lfilter
from scipy.special import log_expit

#: The scale of the Cauchy and Student-t priors.
WIDTH = 2.5


def with_intercept(*columns: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(columns[0])), *columns])


def interaction() -> tuple[np.ndarray, np.ndarray]:
    """Return a design with a group, an uncentred score and their product, and its outcomes."""
    rng = np.random.default_rng(1)
    group, score = rng.random(400) < 0.7, rng.normal(100, 15, 400)
    design = with_intercept(group, score, group * score)
    return design, rng.normal(design @ [-10, 50, 1, -0.5], 18)


def lagged() -> tuple[np.ndarray, np.ndarray]:
    """Return the five previous values of an autoregressive series, and the series."""
    noise = np.random.default_rng(2).normal(0, 0.15, 205)
    series = lfilter([1], [1, -0.7, -0.4, -0.1, 0.05, 0.3], noise)
    return with_intercept(*(series[5 - lag : -lag] for lag in range(1, 6))), series[5:]


def wide() -> tuple[np.ndarray, np.ndarray]:
    """Return 24 covariates with correlations of 0.9, and their outcomes."""
    rng = np.random.default_rng(3)
    design = with_intercept(rng.normal(size=(200, 24)) + 3 * rng.normal(size=(200, 1)))
    return design, rng.normal(design @ rng.normal(size=25), 1)


def separated(rows: int, dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a design whose first covariate decides the outcome, and that outcome."""
    covariates = np.random.default_rng(4).normal(0, 0.5, (rows, dim - 1))
    return with_intercept(covariates), (covariates[:, 0] > 0).astype(int)


def returns() -> np.ndarray:
    """Return 200 steps of a GARCH(1, 1) process."""
    series, variance = [], 1.0
    for noise in np.random.default_rng(5).normal(size=200):
        series.append(noise * variance**0.5)
        variance = 1 + 0.5 * series[-1] ** 2 + 0.3 * variance
    return 5 + np.array(series)


def linear(design, y):
    beta = numpyro.sample("beta", dist.Normal(0, 100).expand(design.shape[1:]))
    sigma = numpyro.sample("sigma", dist.HalfCauchy(WIDTH))
    numpyro.sample("y", dist.Normal(design @ beta, sigma), obs=y)


def garch(y):
    mean = numpyro.sample("mean", dist.Normal(0, 100))
    floor = numpyro.sample("floor", dist.HalfNormal(100))
    shock = numpyro.sample("shock", dist.Uniform(0, 1))
    memory = numpyro.sample("memory", dist.Uniform(0, 1 - shock))

    def step(variance, value):
        return floor + shock * (value - mean) ** 2 + memory * variance, variance

    numpyro.sample("y", dist.Normal(mean, jnp.sqrt(jax.lax.scan(step, 1.0, y)[1])), obs=y)


def logistic(design, y):
    beta = numpyro.sample("beta", dist.Cauchy(0, WIDTH).expand(design.shape[1:]))
    numpyro.sample("y", dist.Bernoulli(logits=design @ beta), obs=y)


def robit(design, y):
    """Binary regression through the Student-t(2) distribution function, whose logit is 2 asinh."""
    beta = numpyro.sample("beta", dist.StudentT(2, 0, WIDTH).expand(design.shape[1:]))
    numpyro.sample("y", dist.Bernoulli(logits=2 * jnp.arcsinh(design @ beta / 2**0.5)), obs=y)


def horseshoe(y):
    overall = numpyro.sample("overall", dist.HalfCauchy(1))
    with numpyro.plate("signal", len(y)):
        local, unit = (
            numpyro.sample("local", dist.HalfCauchy(1)),
            numpyro.sample("z", dist.Normal()),
        )
        numpyro.sample(
            "y", dist.Normal(numpyro.deterministic("mean", overall * local * unit)), obs=y
        )


def pymc_linear(design, y):
    with pm.Model() as model:
        beta = pm.Normal("beta", 0, 100, shape=design.shape[1])
        pm.Normal("y", design @ beta, pm.HalfCauchy("sigma", WIDTH), observed=y)
    return model


def pymc_logistic(design, y):
    with pm.Model() as model:
        beta = pm.Cauchy("beta", 0, WIDTH, shape=design.shape[1])
        pm.Bernoulli("y", logit_p=design @ beta, observed=y)
    return model


def slope_quantile(design: np.ndarray, y: np.ndarray, level: float) -> float:
    """Return a quantile of ``logistic``'s first slope, by weighting 4e6 draws from its prior."""
    beta = WIDTH * np.random.default_rng(6).standard_cauchy((4_000_000, design.shape[1]))
    log_weights = sum(log_expit(beta @ row) for row in design * (2 * y[:, None] - 1))
    return np.quantile(beta[:, 1], level, weights=np.exp(log_weights), method="inverted_cdf")


SPARSE = np.random.default_rng(7).normal([7, -5, 3, *[0] * 7])
SEPARATED = separated(30, 3)
LOGISTIC = "separated logistic regression, d = 3"
LIGHT = {
    "regression with an interaction, d = 5": partial(linear, *interaction()),
    "AR(5), d = 7": partial(linear, *lagged()),
    "collinear regression, d = 26": partial(linear, *wide()),
    "GARCH(1, 1), d = 4": partial(garch, returns()),
}
HEAVY = {
    LOGISTIC: partial(logistic, *SEPARATED),
    "separated robit regression, d = 20": partial(robit, *separated(50, 20)),
    "horseshoe, d = 21": partial(horseshoe, SPARSE),
}
PYMC = {
    "regression with an interaction, d = 5": partial(pymc_linear, *interaction()),
    LOGISTIC: partial(pymc_logistic, *SEPARATED),
}

import pytest

from tuning import Categorical, Integer, Real, Space

PARENTS = {
    "kernel": Categorical(["rbf", "poly", "1"]),
    "n": Integer(1, 5),
    "gamma": Real(0, 1, default="scale"),
}


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("kernel == 'Poly'", "'Poly'; did you mean 'poly'"),
        ("n > 1 & 'Poly' != kernel", "'Poly'"),
        ("kernel %in% c('rbf', 'linear')", "'linear'"),
        ("n == 7", "'n' is compared with 7,"),
    ],
)
def test_a_value_that_does_not_exist_gives_a_warning(rule, cause):
    with pytest.warns(UserWarning, match=f"condition of 'degree'.*{cause}"):
        Space(PARENTS | {"degree": Integer(2, 5, when=rule)})
    with pytest.warns(UserWarning, match=f"forbidden rule.*{cause}"):
        Space(PARENTS, forbidden=rule)


@pytest.mark.parametrize(
    "rule", ["kernel == 1", "n + 5 == 7", "n == 7 - 4", "n %in% 0:9", "gamma == 'scale'", "n < 9"]
)
def test_values_that_exist_give_none(rule, recwarn):
    Space(PARENTS, forbidden=rule)
    assert not recwarn.list

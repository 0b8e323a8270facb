"""The exceptions that callers may catch."""


class InputError(ValueError):
    """A file, an array or a setting cannot be used. The message names the place and the cause."""


class RuleViolation(ValueError):
    """A solution breaks a rule of its problem. The message names the route and the rule."""


class Stopped(Exception):
    """The search cannot go on. The message becomes the record's `reason`."""


class SolverError(Stopped):
    """An LP or MIP solver failed, or gave an answer that cannot be trusted."""


class TooLarge(Stopped):
    """A graph or a set of labels or fragments outgrew its cap, so it proves nothing."""

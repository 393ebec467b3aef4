"""Running a few statements as a host would, and seeing what it was asked."""

import nox


class Asked(list):
    """A handler that keeps each request, and gives one answer to them all."""

    def __init__(self, answer=None):
        super().__init__()
        self.answer = nox.Granted() if answer is None else answer

    def __call__(self, request):
        self.append(request)
        return self.answer(request) if callable(self.answer) else self.answer

    def __bool__(self):
        return True


def run(body, permissions=None, *, resources=None, mode="interpreted", **limits):
    source = body if "main(" in body else f"main() {{ {body} }}"
    runtime = nox.Runtime(
        permissions=permissions, resources=resources, mode=mode, limits=nox.Limits(**limits)
    )
    return runtime.run(source)


def value_of(expression, permissions=None, **options):
    result = run(f"return {expression};", permissions, **options)
    assert result.ok, result.error
    return result.data


def refusal(body, permissions=None, **options):
    """The cause of the `SecurityError` that it must end in."""
    error = run(body, permissions, **options).error
    assert error is not None
    assert error.type == "SecurityError", error
    return error.details["cause"]


def attempts(*calls):
    """Statements that yield "yes" or "no" for each call, as it is allowed or denied."""
    return "\n".join(
        f'try {{ {call}; yield "yes"; }} catch (SecurityError e) {{ yield "no"; }}'
        for call in calls
    )

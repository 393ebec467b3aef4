"""`nox.pydantic_ai`, with the framework's function model in place of a real one."""

import asyncio
import re
import shelve
from typing import Annotated, Literal

import pytest
from pydantic import BaseModel, Field
from pydantic_ai import (
    Agent,
    ApprovalRequired,
    CombinedToolset,
    DeferredToolRequests,
    DeferredToolResults,
    ExternalToolset,
    FunctionToolset,
    ModelMessagesTypeAdapter,
    ModelResponse,
    ModelRetry,
    RunContext,
    TextPart,
    ToolApproved,
    ToolCallPart,
    ToolDefinition,
    ToolDenied,
    UsageLimitExceeded,
    UsageLimits,
)
from pydantic_ai.capabilities import HandleDeferredToolCalls
from pydantic_ai.models.function import FunctionModel

import nox
from nox.pydantic_ai import NoxCapability, NoxToolset
from tests.support.processes import PATIENCE, ROOT


class Order(BaseModel):
    id: int
    status: Literal["open", "paid"]
    note: str | None = None


class Shop:
    """An agent whose model sends these scripts in turn, and then repeats what it last heard."""

    def __init__(self, *bodies, capabilities=(), **options):
        self.log, self.seen, self.heard = [], [], []
        self.sources = [f"main() {{ {body} }}" for body in bodies]
        self.tools = tools = FunctionToolset()
        self.model = FunctionModel(self._reply)
        self.agent = Agent(
            self.model,
            toolsets=[tools],
            capabilities=[NoxCapability(**options), *capabilities],
            output_type=[str, DeferredToolRequests],
            deps_type=str,
        )

        @self.agent.tool
        def get_order(ctx: RunContext[str], id: Annotated[int, Field(gt=0)]) -> Order:  # noqa: A002
            """Fetches an order."""
            self.log.append(f"get {id}")
            if id == 404:
                raise ModelRetry("No such order.")
            return Order(id=id, status="open", note=ctx.deps)

        @tools.tool_plain(requires_approval=True)
        async def refund(order: int) -> str:
            self.log.append(f"refund {order}")
            return f"refunded {order}"

        @tools.tool
        async def pay(ctx: RunContext[str], amount: int) -> int:
            if amount > 100 and not ctx.tool_call_approved:
                raise ApprovalRequired({"why": "large"})
            self.log.append(f"pay {amount}")
            return amount

    async def _reply(self, messages, info):
        self.seen.append(info)
        turn = sum(isinstance(each, ModelResponse) for each in messages)
        self.heard += [each.content for each in messages[-1].parts if turn]
        if turn < len(self.sources):
            call = ToolCallPart("nox_run", {"source": self.sources[turn]}, tool_call_id="same")
            return ModelResponse([call])
        return ModelResponse([TextPart("done")])

    def start(self, **options):
        return asyncio.run(self.agent.run("Go.", deps="dep", **options))

    def answer(self, result, answer=True, **more):
        history = ModelMessagesTypeAdapter.validate_json(result.all_messages_json())
        answers = DeferredToolResults(approvals={"same": answer}, **more)
        running = self.agent.run(message_history=history, deferred_tool_results=answers, deps="dep")
        return asyncio.run(running)


def wish(result):
    return result.output.metadata["same"]


def test_the_model_gets_one_tool_with_the_signatures_and_the_primer():
    shop = Shop("var order = Tools.getOrder({ id: 1 }); return [order.status, order.note];")

    shop.start()

    [tool] = shop.seen[0].function_tools
    assert "// Fetches an order.\nTools.Order Tools.getOrder(" in tool.description
    assert "string Tools.refund(Tools.RefundArgs args)" in tool.description
    assert "# Writing Nox" in shop.seen[0].instructions
    assert shop.heard == [["open", "dep"]]


def test_a_misspelt_field_in_the_last_line_is_refused_before_the_first_call():
    wrong = "Tools.pay({ amount: 1 }); return Tools.getOrder({ id: 1 }).staus;"
    shop = Shop(wrong, wrong.replace("staus", "status"))

    shop.start()

    assert "Did you mean `status`?" in shop.heard[0]
    assert (shop.heard[1], shop.log) == ("open", ["pay 1", "get 1"])


@pytest.mark.usefixtures("each_isolation")
def test_each_approval_is_for_one_call_and_none_is_made_twice():
    shop = Shop(
        """yield Tools.getOrder({ id: 1 }).id;
        yield [7, 7].map(n => Tools.refund({ order: n }));
        return [5, 500, 6, 600].mapParallel(n => Tools.pay({ amount: n })).sum();"""
    )
    result, wishes = shop.start(), []
    while isinstance(result.output, DeferredToolRequests):
        wishes.append((*[*wish(result).values()][:3], len(shop.log)))
        result = shop.answer(result)

    assert wishes == [
        ("refund", {"order": 7}, None, 1),
        ("refund", {"order": 7}, None, 2),
        ("pay", {"amount": 500}, {"why": "large"}, 5),
        ("pay", {"amount": 600}, {"why": "large"}, 6),
    ]
    assert shop.log == ["get 1", *["refund 7"] * 2, "pay 5", "pay 6", "pay 500", "pay 600"]
    assert shop.heard == [{"output": ["1", '["refunded 7","refunded 7"]'], "result": 1111}]


PAY_AND_REFUND = "Tools.pay({ amount: 1 }); return Tools.refund({ order: 7 });"


def test_another_agent_goes_on_from_a_store_that_lasts(folder):
    with shelve.open("waiting") as store:
        waiting = Shop(PAY_AND_REFUND, store=store).start()
    with shelve.open("waiting") as store:
        later = Shop(PAY_AND_REFUND, store=store)
        later.answer(waiting)

        assert (later.log, later.heard, len(store)) == (["refund 7"], ["refunded 7"], 0)


def test_a_script_that_is_not_waiting_is_never_run_again():
    shop = Shop(PAY_AND_REFUND)
    waiting = shop.start()

    shop.answer(waiting), shop.answer(waiting)
    shop.answer(shop.start(), ToolApproved(override_args={"source": "main() {}"}))

    assert shop.log == ["pay 1", "refund 7", "pay 1"]
    assert "no longer waiting" in shop.heard[1]
    assert "cannot be changed midway" in shop.heard[2]


def test_an_approval_that_comes_twice_does_not_pass_for_the_next():
    shop = Shop("[7, 9].map(n => Tools.refund({ order: n }));")
    first = shop.start()

    second, again = (shop.answer(first, metadata=first.output.metadata) for _ in range(2))

    assert (shop.log, wish(again)) == (["refund 7"], wish(second))
    shop.answer(second, metadata=second.output.metadata)
    assert shop.log == ["refund 7", "refund 9"]


def test_a_whole_script_can_need_approval_too():
    shop = Shop(PAY_AND_REFUND)
    guarded = NoxToolset(shop.tools).approval_required()
    shop.agent = Agent(shop.model, toolsets=[guarded], output_type=[str, DeferredToolRequests])

    refund = shop.answer(shop.start())

    assert (shop.log, wish(refund)["tool"]) == (["pay 1"], "refund")
    assert shop.answer(refund).output == "done"
    assert shop.log == ["pay 1", "refund 7"]


def test_conversations_are_kept_apart():
    shop = Shop("return Tools.refund({ order: Tools.getOrder({ id: 1 }).id });")
    first, second = shop.start(), shop.start()

    shop.answer(second), shop.answer(first)

    assert shop.heard == ["refunded 1"] * 2


def test_after_a_denial_the_model_is_told_how_far_the_script_got():
    store = {}
    shop = Shop(PAY_AND_REFUND, store=store)

    shop.answer(shop.start(), ToolDenied("Not today."))

    assert (shop.log, shop.heard, store) == (["pay 1"], ["Not today."], {})
    assert "These calls had been made: pay (1)." in shop.seen[-1].instructions


def test_a_handler_in_the_agent_answers_for_each_call_without_ending_the_run():
    def handle(_, requests):
        [call] = requests.approvals
        answers = {7: True, 8: ToolApproved(override_args={"order": 80}), 9: ToolDenied("No.")}
        answer = answers[call.args_as_dict()["order"]]
        return requests.build_results(approvals={call.tool_call_id: answer})

    body = "try { [7, 8, 9].mapParallel(n => Tools.refund({ order: n })); }"
    body += "catch (SecurityError e) { return e; }"
    shop = Shop(body, capabilities=[HandleDeferredToolCalls(handle)])

    assert shop.start().output == "done"
    assert shop.log == ["refund 7", "refund 80"]
    assert shop.heard[0].endswith(": No.")


def test_failures_can_be_caught_and_are_told_with_what_was_done():
    shop = Shop(
        "try { Tools.getOrder({ id: 404 }); } catch (e) { return e; }",
        "yield Tools.pay({ amount: 2 }); Tools.getOrder({ id: 0 });",
    )

    shop.start()

    assert shop.heard[0].endswith("No such order.")
    for part in ("`id`: Input should be greater than 0", "made: pay (1).", "so far:\\n2"):
        assert part in shop.heard[1].replace("\n", "\\n")


def test_the_runtime_limits_scripts_and_cannot_approve_for_a_tool(monkeypatch):
    monkeypatch.setenv("COLOUR", "red")
    policy = nox.Policy(
        [nox.Allow("plugin"), nox.Deny("plugin", "tools:pay")], otherwise=lambda _: nox.Deferred()
    )
    runtime = nox.Runtime(permissions=policy, limits=nox.Limits(max_instructions=99))
    last = 'Tools.refund({ order: 7 }); return Env.get("COLOUR");'
    shop = Shop("while (true) {}", "Tools.pay({ amount: 1 });", last, runtime=runtime)

    refund = shop.start()
    read = shop.answer(refund)
    shop.answer(read)

    assert [wish(each)["tool"] for each in (refund, read)] == ["refund", "env.read"]
    assert "QuotaExceededError" in shop.heard[0]
    assert "a rule denies it" in shop.heard[1]
    assert (shop.heard[2], shop.log) == ("red", ["refund 7"])


def test_the_agents_limit_on_calls_ends_its_run():
    shop = Shop("while (true) { try { Tools.pay({ amount: 1 }); } catch (e) {} }")

    with pytest.raises(UsageLimitExceeded):
        shop.start(usage_limits=UsageLimits(tool_calls_limit=4))

    assert len(shop.log) == 3


def test_calls_overlap_unless_their_tool_is_sequential():
    shop = Shop(
        "return [1, 2, 3].mapParallel(_ => Tools.meet());",
        "return [1, 2, 3].mapParallel(_ => Tools.alone());",
    )
    barrier, inside = asyncio.Barrier(3), []

    @shop.tools.tool_plain
    async def meet():
        return await asyncio.wait_for(barrier.wait(), PATIENCE) >= 0

    @shop.tools.tool_plain(sequential=True)
    async def alone() -> int:
        inside.append(None)
        await asyncio.sleep(0.01)
        return len(inside) + (inside.pop() or 0)

    shop.start()

    assert shop.heard == [[True] * 3, [1] * 3]


def test_one_toolset_can_be_folded_and_its_external_tools_stay():
    shop = Shop("return Tools.pay({ amount: 3 });")
    external = ExternalToolset([ToolDefinition(name="ask_user")])
    outputs = [str, DeferredToolRequests]
    folded = NoxToolset(CombinedToolset([shop.tools, external]))
    shop.agent = Agent(shop.model, toolsets=[folded], output_type=outputs)

    shop.start()

    assert {each.name for each in shop.seen[0].function_tools} == {"ask_user", "nox_run"}
    assert shop.heard == [3]


def test_the_example_in_the_docs(capsys):
    page = (ROOT / "docs/for-models.md").read_text(encoding="utf-8")
    shop = Shop("return Tools.lateOrders().map(n => Tools.refund({ order: n }));")

    with asyncio.Runner() as runner:  # `run_sync` would leave a loop of its own open.
        runner.get_loop()
        exec(re.search(r"(?ms)^```python\n(.*?)^```", page)[1], {"model": shop.model})

    assert shop.heard == [["refunded 7", "refunded 9"]]
    assert capsys.readouterr().out == "refund {'order': 7}\nrefund {'order': 9}\n"

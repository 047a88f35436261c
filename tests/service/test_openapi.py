"""/api/openapi.json is valid, has every public route, and describes real requests and answers."""

import copy
import io
import json
import re

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate
from samples import as_csv, paper, prices

from frontier.schema.edits import EDITS
from frontier.schema.page_state import PageState
from frontier.schema.setting import declarations

TABLE = as_csv(paper(), Sector=list("xyy"), Current=[0.5, 0.5, 0], Price=[10, 20, 30])


class Described:
    """A client that holds each request and answer against the description."""

    def __init__(self, client):
        self.client, self.seen = client, set()
        self.document = copy.deepcopy(client.get("/api/openapi.json").json)
        # The published schemas allow later additions. Here an undescribed key is a fault.
        for schema in self.document["components"]["schemas"].values():
            schema.setdefault("additionalProperties", False)

    def faults(self, schema, value):
        validator = Draft202012Validator(schema | {"components": self.document["components"]})
        return [
            f"{error.json_path}: {error.message[:200]}" for error in validator.iter_errors(value)
        ]

    def ask(self, method, address, status, **request):
        answer = self.client.open(address, method=method, **request)
        assert answer.status_code == status, answer.text[:300]
        path, operation = self._operation(method, answer.request.path)
        self.seen.add((method.lower(), path))
        assert set(answer.request.args) <= {one["name"] for one in operation["parameters"]}
        if "json" in request and status < 400:
            schema = operation["requestBody"]["content"]["application/json"]["schema"]
            assert self.faults(schema, request["json"]) == []
        described = operation["responses"][str(status) if status < 400 else "default"]
        content = described["content"][answer.mimetype]
        if answer.is_json:
            assert self.faults(content["schema"], answer.json) == []
        return answer.json if answer.is_json else None

    def upload(self, text, status=201, **fields):
        form = {"files": [(io.BytesIO(text.encode()), "p.csv")], **fields}
        return self.ask("POST", "/api/frontiers", status, data=form)

    def _operation(self, method, address):
        for path, operations in self.document["paths"].items():
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", path), address):
                return path, operations[method.lower()]
        raise AssertionError(f"{address} is not described")


def test_it_is_valid_and_has_every_public_route(serve):
    client = serve(url_prefix="/team")
    document = client.get("/team/api/openapi.json").json
    validate(document)
    assert document["servers"] == [{"url": "/team"}]
    routes = {
        (method.lower(), re.sub(r"<[^>]*?(\w+)>", r"{\1}", rule.rule))
        for rule in client.application.url_map.iter_rules()
        if rule.endpoint.startswith("api.") and rule.endpoint != "api.unknown"
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    described = {
        (method, path) for path, methods in document["paths"].items() for method in methods
    }
    assert described == routes | {("get", "/f/{frontier_id}")}


def test_real_requests_and_answers_of_every_route_fit_it(client):
    api = Described(client)
    plain = api.upload(TABLE, upper="0.9")["id"]
    history = api.upload(prices().to_csv())["id"]
    route = f"/api/frontiers/{plain}"
    edits = [
        [{"limit": {"name": "Y", "group": "y", "upper": 0.7}, "max_turnover": 0.6}],
        [{"lower": None, "upper": None, "budget": [None, 1]}],
        [{"forecast": {"market": "current"}, "views": [{"subject": "A", "value": 0.05}]}],
        [{"benchmark_asset": "A", "budget": None, "forecast": {"tau": None}}],
        [{"upper": 1, "max_holdings": 1}],
    ]
    names = [api.ask("POST", f"{route}/edits", 201, json={"changes": one})["id"] for one in edits]
    method = {"method": {"interval": None, "drop": "AAA", "frequency": 12}}
    api.ask("POST", f"/api/frontiers/{history}/edits", 201, json={"changes": [method]})
    few = api.ask("POST", f"/api/frontiers/{names[-1]}/search?time_limit=5", 201)["id"]
    drawn = api.ask("POST", f"{route}/resample", 200, json={"draws": 5})
    api.ask("POST", f"/api/frontiers/{history}/backtest", 200, json={"window": 40, "every": 30})
    view = {"pins": [{"name": "P", "id": plain, "place": 0.5}], "dots": {"count": 2}}
    example = api.ask("POST", "/api/examples/three", 201)["id"]
    for name in plain, history, *names, few, drawn["averaged"]["id"], example:
        for ending in "", "/views", "/portfolio?risk_free=0.001":
            api.ask("GET", f"/api/frontiers/{name}{ending}", 200)
        api.ask("POST", f"/api/frontiers/{name}/export.json", 200, json={"view": view})
    assert api.ask("GET", f"/api/frontiers/{names[0]}/orders?lambda=9&value=95", 200)["orders"]
    for suffix in "", ".csv":
        body = {"pin": view["pins"][0], "prices": {"A": 1, "B": 2, "C": 3}, "lots": 10}
        api.ask("POST", f"{route}/orders{suffix}?value=1000", 200, json=body)
    api.ask("POST", f"{route}/report", 200, json={"view": view})
    link = api.ask("POST", f"{route}/links", 201, json={"view": view})
    addresses = [f"{route}/export.{suffix}?dots=3" for suffix in ("csv", "xlsx", "npz", "html")]
    addresses += [f"{route}/orders.csv?risk=0.06&value=1000", f"{route}/report?horizon=5"]
    for address in *addresses, link["url"], "/healthz", "/api/template.csv", "/api/openapi.json":
        api.ask("GET", address, 200)
    api.ask("DELETE", f"/api/links/{link['id']}", 200, headers={"X-Delete-Key": link["delete_key"]})

    prefer = {"Prefer": "respond-async"}
    job = api.ask("POST", f"{route}/resample", 202, json={"draws": 5000}, headers=prefer)["job"]
    api.ask("GET", f"/api/jobs/{job}", 202)
    api.ask("DELETE", f"/api/jobs/{job}", 200)
    assert api.ask("GET", f"/api/jobs/{job}", 409)["kind"] == "stopped"
    paths = api.document["paths"]
    assert api.seen == {(method, path) for path in paths for method in paths[path]}


def test_refusals_fit_it(client):
    api = Described(client)
    route = f"/api/frontiers/{api.upload(TABLE)['id']}"
    pairs = [["A", "B", 0.99], ["A", "C", 0.99], ["B", "C", -0.9]]
    refusals = [
        api.upload(TABLE, 422, upper="0.1"),
        api.upload(prices().to_csv(), 422, estimator="best"),
        api.ask("POST", f"{route}/edits", 422, json={"changes": [{"correlations": pairs}]}),
        api.ask("GET", "/api/frontiers/none", 404),
    ]
    assert {key for one in refusals for key in one} >= {"conflict", "question", "pair", "reading"}


@pytest.mark.parametrize(
    ("name", "settings", "wrong"),
    [
        (
            "Change",
            EDITS,
            [{"max_gross": -1}, {"max_holdings": 2.5}, {"reset": "all"}, {"uper": 1}],
        ),
        (
            "PageState",
            declarations(PageState),
            [{"horizon": 0}, {"zoom": [0, 1]}, {"resample": {"draws": "9"}}],
        ),
    ],
)
def test_its_schemas_take_the_examples_and_refuse_what_the_server_does(
    client, name, settings, wrong
):
    api, schema = Described(client), {"$ref": f"#/components/schemas/{name}"}
    examples = {key: one.example for key, one in settings.items() if one.example is not None}
    assert api.faults(schema, json.loads(json.dumps(examples))) == []
    assert all(api.faults(schema, value) for value in wrong)

import assert from "node:assert/strict";
import { test } from "node:test";
import { between, optionsFor, parsed, written } from "../../assets/steps/data/ranges.mjs";

test("ranges are read and written as in a spreadsheet", () => {
  const forms = {
    "$b$2:aa61": "B2:AA61",
    "D9:B2": "B2:D9",
    C5: "C5:C5",
    "B2:D": "B2:D",
    "B:D": "B1:D",
    "2:5": "A2:5",
  };
  for (const [typed, range] of Object.entries(forms)) assert.equal(written(parsed(typed)), range);
  for (const typed of ["", "B", "2", "B2:", "B2-D9"]) assert.equal(parsed(typed), null);
  assert.equal(written(between({ row: null, column: 28 }, { row: null, column: 26 })), "Z1:AB");
});

test("new figures take back those under them, and leave their names", () => {
  const mark = (key, role) => ({ ...parsed(key), key, role });
  const marks = [mark("B2:B9", "mu"), mark("A1:D1", "names"), mark("F2:F9", "mu")];
  assert.deepEqual(optionsFor({ prefix: "[a]", marks }, parsed("A1:D"), "returns", "percent"), {
    "B2:B9": "",
    "cells@[a]A1:D": "returns percent",
  });
});

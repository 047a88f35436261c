import assert from "node:assert/strict";
import { test } from "node:test";
import { blockOf, notAmongAssets, placed } from "../../assets/tables/block.mjs";

const TABLE = {
  rows: ["Gold", "Bonds", "7203"],
  names: ["Cash", "Gold", "Bonds", "7203"],
  columns: [
    { field: "mu", heading: "Return %" },
    { field: "group:Type", heading: "Type", isText: true },
    { field: "current", heading: "Current %" },
  ],
};

const pasted = (text, row, column) =>
  placed(blockOf(text), { ...TABLE, row, column }).cells.map((cell) => Object.values(cell).join());

test("a spreadsheet's text becomes rows of cells", () => {
  assert.deepEqual(blockOf('a\t"b\t""c"""\r\n\t 5" disk \r\n\r\n'), [
    ["a", 'b\t"c"'],
    ["", '5" disk'],
  ]);
});

test("bare cells go where they are pasted, in the rows in view", () => {
  assert.deepEqual(pasted("4\n\n", 1, 2), ["Bonds,current,4"]);
  assert.deepEqual(pasted("Weight\n4\n5", 1, 2), ["Bonds,current,4", "7203,current,5"]);
  assert.deepEqual(pasted("Metal\nDebt", 0, 1), ["Gold,group:Type,Metal", "Bonds,group:Type,Debt"]);
});

test("names and headings count before the place", () => {
  assert.deepEqual(pasted("bonds\t4\nCash\t5", 0, 2), ["Bonds,current,4", "Cash,current,5"]);
  assert.deepEqual(pasted("Asset\tCurrent\n7203\t4", 0, 0), ["7203,current,4"]);
});

test("a name that is no asset is reported, and never moves the others", () => {
  const block = blockOf("Gold\t4\nSilver\t4\nTotal\t8");
  assert.deepEqual(placed(block, { ...TABLE, row: 0, column: 2 }).unknown, ["Silver"]);
});

test("a block that does not fit is refused whole", () => {
  assert.throws(() => pasted("1\n2\n3", 1, 0), /3 rows, and 2 fit/);
  assert.throws(() => pasted("1\t2", 0, 2), /2 columns, and 1 fit/);
  assert.throws(() => pasted("Gold\t1\ngold\t2", 0, 0), /twice/);
});

test("headings that the table does not know never go by their place", () => {
  assert.throws(() => pasted("Asset\tTarget\nGold\t4", 0, -1), /no column "Target"/);
  assert.throws(() => pasted("Asset\tPolicy\tDrift\nGold\t4\t5", 0, 0), /no column "Policy"/);
  const block = blockOf("Beta\tCurrent\n1\t2");
  const { cells, unused } = placed(block, { ...TABLE, row: 0, column: 0 });
  assert.deepEqual([cells, unused], [[{ name: "Gold", field: "current", text: "2" }], ["Beta"]]);
});

test("a name is found without its punctuation, and a misspelt one is suggested", () => {
  const names = ["U.S. Cash", "U.S. Large Cap"];
  const block = blockOf("US Cash\t4\nUS Large Caps\t5");
  const { cells, unknown } = placed(block, { ...TABLE, names, row: 0, column: 2 });
  assert.equal(cells[0].name, "U.S. Cash");
  assert.match(notAmongAssets(unknown, names), /^"US Large Caps" \(likely "U.S. Large Cap"\)/);
});

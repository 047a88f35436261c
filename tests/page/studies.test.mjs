import assert from "node:assert/strict";
import { beforeEach, mock, test } from "node:test";
import { settle, Store, Tab } from "./tabs.mjs";

let [store, first, second] = [];
beforeEach(async () => {
  mock.timers.reset();
  mock.timers.enable({ apis: ["setTimeout"] });
  store = new Store();
  first = await Tab.open(store);
  await first.propose("P");
  second = await Tab.open(store, first.address);
});

const names = ({ session }) => session.view.pins.map(({ name }) => name);

async function clash() {
  await first.propose("Theirs");
  await second.propose("Mine");
  return second.said.savedAsCopy[1];
}

test("a clash makes a copy, which changes places with the other version from wherever that is asked", async () => {
  const { replaceOther } = await clash();
  assert.deepEqual(store.summary, ["a0 P Theirs", "a0 P Mine"]);
  await second.session.openExample("b0");
  await second.propose("Unrelated");
  await replaceOther();
  assert.deepEqual(store.summary, ["a0 P Mine", "a0 P Theirs", "b0 Unrelated"]);
});

test("the other version can be looked at, and still be replaced", async () => {
  const { openOther, replaceOther } = await clash();
  await openOther();
  assert.deepEqual(names(second), ["P", "Theirs"]);
  await replaceOther();
  assert.deepEqual(
    [names(second), store.summary],
    [
      ["P", "Mine"],
      ["a0 P Mine", "a0 P Theirs"],
    ],
  );
});

test("a clash that is heard of after the study was left still makes a copy", async () => {
  await first.propose("Theirs");
  const answer = second.holdBack("save");
  await second.propose("Mine");
  await second.session.openExample("b0");
  await answer();
  assert.deepEqual(store.summary, ["a0 P Theirs", "a0 P Mine"]);
  assert.equal(second.studies.known.all.length, 2);
});

test("Undo of New returns to the study as it is now, and not as it was", async () => {
  await first.session.openExample("b0");
  await second.propose("Later");
  for (const tab of [await first.reload(), first]) {
    await tab.session.undo();
    await settle();
    assert.deepEqual([names(tab), store.summary], [["P", "Later"], ["a0 P Later"]]);
  }
});

test("a tab that follows takes the other's rate as it is", async () => {
  await first.session.setMarks({ risk_free: 0.002 }, "Rate");
  await first.session.edit({ to: "a1y" });
  await settle();
  await second.studies.catchUp();
  assert.deepEqual([second.session.id, second.session.view.risk_free], ["a1y", 0.024]);
});

for (const [action, act] of Object.entries({
  proposes: () => second.propose("Mine"),
  cancels: () => second.session.abandon(),
})) {
  test(`a user who ${action} while the tab is catching up loses nobody's work`, async () => {
    await first.propose("Theirs");
    const arrive = second.holdBack("run");
    second.studies.catchUp();
    await settle();
    await act();
    await arrive();
    await second.propose("More");
    assert.deepEqual(store.summary, [
      "a0 P Theirs",
      `a0 P ${action === "proposes" ? "Mine " : ""}More`,
    ]);
  });
}

test("work that could not be saved is there after Back, and is saved in the end", async () => {
  first.faults.isAway = true;
  await first.propose("Q");
  await first.session.openExample("b0");
  assert.ok(first.studies.isAtRisk);
  await first.go(-1);
  assert.deepEqual([names(first), store.summary], [["P", "Q"], ["a0 P"]]);
  first.faults.isAway = false;
  mock.timers.tick(5000);
  await settle();
  assert.deepEqual([first.studies.isAtRisk, store.summary], [false, ["a0 P Q"]]);
});

test("a tab never clashes with itself, after a lost answer or a reload", async () => {
  first.faults.isUnanswered = true;
  await first.propose("Q");
  first.faults.isUnanswered = false;
  await first.propose("R");
  first.holdBack("save");
  await first.propose("S");
  await first.propose("T");
  await first.reload();
  assert.deepEqual(store.summary, ["a0 P Q R S T"]);
});

test("an entry that is being solved outlives a reload", async () => {
  first.holdBack("run");
  first.session.edit({ to: "a1" }, { label: "Cap" });
  const { session } = await first.reload();
  assert.deepEqual([session.state.past.at(-1).label, store.summary], ["Cap", ["a1 P"]]);
});

test("Back and Forward in quick succession leave both entries whole", async () => {
  await first.session.openExample("b0");
  const [arrive, addresses] = [
    first.holdBack("run"),
    first.history.entries.map(({ address }) => address),
  ];
  await first.go(-1);
  await first.go(1);
  await arrive();
  assert.deepEqual(
    [first.session.id, first.history.entries.map(({ address }) => address)],
    ["b0", addresses],
  );
});

test("a deleted study is not called saved elsewhere, and Undo makes it anew", async () => {
  const { address } = first;
  await first.studies.delete(address);
  await second.studies.catchUp();
  assert.deepEqual([second.studies.saving.error, second.studies.known.all], ["Gone.", []]);
  await first.session.undo();
  await first.propose("Q");
  await second.propose("Mine");
  assert.deepEqual([first.address, store.summary], [address, ["a0 P Q", "a0 P Mine"]]);
});

test("a search or a moved crosshair in an outdated tab makes no copy", async () => {
  for (const look of [
    () => second.session.sharpen("a0", "a7"),
    () => second.stage.onMove({ held: { place: 1 } }),
  ]) {
    await first.propose(`No. ${names(first).length}`);
    await look();
    mock.timers.tick(1000);
    await settle();
    assert.deepEqual([store.size, names(second)], [1, names(first)]);
  }
});

test("a tab whose version gave way is told so at a reload, and Undo brings it back", async () => {
  await (await clash()).replaceOther();
  const reloaded = await first.reload();
  assert.deepEqual([names(reloaded), "caughtUp" in reloaded.said], [["P", "Mine"], true]);
  await reloaded.session.undo();
  assert.deepEqual(names(reloaded), ["P", "Theirs"]);
});

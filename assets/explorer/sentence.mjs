// One sentence, in plain words, about the point under the crosshair.
import { fixed, percent } from "../common/base.js";

const SAME = 5e-5; // less would read as 0.00 points

const points = (change) =>
  `${fixed(100 * Math.abs(change), 2)} points ${change < 0 ? "less" : "more"}`;

function againstToday(curve, { x, y }, { risk, earns }) {
  const [gain, added] = [y + curve.offset - curve.current.return, x - curve.current.risk];
  const [isSameReturn, isSameRisk] = [gain, added].map((change) => Math.abs(change) < SAME);
  const period = curve.period.words;
  if (isSameReturn && isSameRisk) return `This mix has the return and the ${risk} of today's`;
  if (isSameRisk && gain > 0 && !curve.hindsight) {
    return `At today's ${risk} you could earn ${points(gain)} ${period}`;
  }
  if (isSameRisk) return `At today's ${risk}, this mix ${earns} ${points(gain)} ${period}`;
  const than = isSameReturn ? "as much as" : `${points(gain)} ${period} than`;
  return `This mix ${earns} ${than} today's, with ${points(added)} ${risk}`;
}

function alone(curve, { x, y }, { risk, earns }) {
  const at = `At ${percent(x, 1)} ${risk}`;
  const period = curve.period.words;
  const subject = curve.isAveraged
    ? "the averaged mix"
    : `the best mix${curve.search?.caution ? " found so far" : ""}`;
  const amount = curve.benchmark
    ? `${points(y)} ${period} than the benchmark`
    : `${percent(y)} ${period}`;
  return `${at}, ${subject} ${earns} ${amount}`;
}

export function sentenceAt(curve, place) {
  const isPast = curve.hindsight?.isAsEarned;
  const words = {
    risk: curve.benchmark ? "tracking error" : "risk",
    // A history's means are no forecast, and figures that were moved since are no fact.
    earns: isPast ? "earned" : "is expected to earn",
  };
  const said = (curve.current ? againstToday : alone)(curve, curve.pointAt(place), words);
  return isPast ? `In hindsight, ${said[0].toLowerCase()}${said.slice(1)}.` : `${said}.`;
}

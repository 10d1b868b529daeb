// What the judge says of one decision: the ranked plays, their sums and reasons, a rollout, and the cube.

import { ask, longWork } from "./api.js";
import { chancesOf, cubeAdvice } from "./cube.js";
import { rollOf } from "./dice.js";
import { button, byId, count, fault, html, note, plural, redraw, score, shortName, signed, smallNote, table } from "./dom.js";
import { reasonsOf } from "./reasons.js";
import { sideOf } from "./state.js";

// { key, context, drawn, showPicked }. The plays are asked for once for each key, however often the pick changes.
let current = null;

export const whenDrawn = () => current.drawn;

// `decision` is an entry with its place, as `decisionOf` gives it. The context has the `judge`, the sides' `names`,
// whether the board `isLookingBack`, the `picked` play, the `verdict` of a review by another judge, and what to do
// `onPick`, `onAdvice` (once a hint's best play is known), `onPlay` and `onJudge`.
export function showDecision(decision, context) {
  const key = JSON.stringify([decision, context.judge]);
  byId("reviewed").textContent = titleOf(decision, context);
  drawVerdict(context);
  if (key === current?.key) {
    current.context = context;
    return current.showPicked?.();
  }
  const own = (current = { key, context });
  byId("review").ariaBusy = "true";
  own.drawn = partsOf(decision, own)
    .catch((error) => {
      own.key = null; // so that it is asked for again
      return [fault(error.message)];
    })
    .then((parts) => {
      if (current !== own) return;
      byId("review").replaceChildren(...parts.filter(Boolean));
      byId("review").ariaBusy = "false";
    });
  return own.drawn;
}

function titleOf(decision, { names, isLookingBack }) {
  if (!decision) return "The judge";
  const { turn, place } = decision;
  if (place === null) return turn.phase === "play" ? `Hint for ${rollOf(turn)}` : "Cube hint";
  const name = names[sideOf(turn)];
  const what = turn.phase === "play" ? rollOf(turn) : decision.action;
  return isLookingBack ? `${name === "You" ? "Your" : `${name}'s`} ${what}` : `Your last turn: ${what}`;
}

function drawVerdict({ verdict, onJudge }) {
  byId("verdict").hidden = !verdict;
  if (!verdict) return;
  const words = `In the review, this play lost ${verdict.loss.toFixed(3)} points.`;
  redraw(byId("verdict"), html("span", { class: "grow" }, words), button(`Ask ${verdict.judge} why`, () => onJudge(verdict.judge)));
}

async function partsOf(decision, own) {
  if (!decision) return [note("Make a move, ask for a hint or pick a move from the list, to see the plays ranked and the reasons why.")];
  const { turn, action, after, place } = decision;
  const question = { turn, player: own.context.judge, made: after };
  const roller = own.context.names[turn.is_yours ? 0 : 1];
  if (turn.phase !== "play") return [cubeAdvice(await ask("cube", question), roller, action)];
  const [found, cube] = await Promise.all([ask("review", question), turn.may_double && place !== null && ask("cube", question)]);
  const missedDouble = cube?.double && cubeAdvice(cube, roller, "roll");
  return [...(found.count ? await playsOf(found, decision, question, own) : [note("There is no legal play.")]), missedDouble];
}

async function playsOf(found, { after, place }, question, own) {
  const [list, reasons, rollout] = ["plays", "reasons", "scroll"].map((name) => html("div", { class: name }));
  let explained = null;

  own.showPicked = async () => {
    const { picked, onPick, onAdvice } = own.context;
    const play = found.plays.find((each) => each.after === (picked ?? after)) ?? found.plays[0];
    if (place === null && !picked && current === own) onAdvice(play.after);
    if (play === explained) return;
    explained = play;
    redraw(list, found.plays.map((each) => playButton(each, found.in_points, each.after === after, each === play, () => onPick(each.after))));
    const why = await ask("reasons", { ...question, rank: play.rank }).catch((error) => ({ error }));
    if (play === explained) reasons.replaceChildren(...reasonsOf(why, found.count, question.player));
  };

  async function rollOut() {
    const result = await longWork(rollout, "Rolling out", "rollout", question);
    if (!result) return;
    const caption = `${shortName(question.player)} played each out ${count(result.games)} times on the same dice. Intervals are 95%.`;
    rollout.replaceChildren(table(...result.table, "figures"), smallNote(caption));
  }

  await own.showPicked();
  const makePlay = place === null && button("Make this play", () => own.context.onPlay(explained.after));
  if (found.count > 1) rollout.append(button("Roll out the top plays", rollOut));
  const stage = found.stage && html("p", { class: "stage" }, "Stage: ", html("b", {}, found.stage));
  const key = html("div", { class: "row" }, html("p", { class: "quiet small grow" }, keyOf(found, question.player)), makePlay);
  return [html("div", { class: "ranking" }, stage, list, key), reasons, rollout];
}

function keyOf({ count: plays, in_points, exact, source }, judge) {
  const points = `Figures are ${exact ? "exact " : ""}points by ${shortName(source)}, without a cube.`;
  const unit = in_points ? points : `${shortName(judge)}'s scores are not points: they only rank plays.`;
  return `${plural(plays, "legal play")}. ${unit}`;
}

function figureOf(play, inPoints) {
  if (!inPoints) return ["score", score(play.score)];
  return play.rank === 1 ? ["expects", signed(play.score)] : ["loses", Math.abs(play.behind).toFixed(3)];
}

function playButton(play, inPoints, wasMade, isPicked, onclick) {
  const [label, figure] = figureOf(play, inPoints);
  const parts = [
    html("span", { class: "quiet" }, play.rank),
    html("span", { class: "grow" }, play.play, wasMade && html("span", { class: "tag" }, "played")),
    html("span", { class: "number" }, html("em", {}, `${label} `), figure),
    play.chances && html("span", { class: "chances" }, chancesOf(play.chances)),
  ];
  return button(parts, onclick, { "aria-pressed": String(isPicked) });
}

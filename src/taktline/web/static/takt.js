// The takt calculator: the time that a day's shifts leave for each unit.

import { entry, field, select } from "./asking.js";
import { fill, h } from "./dom.js";
import { UNITS } from "./prices.js";
import { cancel, dialog } from "./widgets.js";
import { number, timed } from "./words.js";

const SECONDS = { s: 1, min: 60, h: 3600 };
const DIGITS = 4;

/** Rounded down, since a line that is a little too fast still makes the demand. The nudge undoes a float's error. */
function floored(time) {
  const step = 10 ** (Math.floor(Math.log10(time)) + 1 - DIGITS);
  return Number((Math.floor(time / step + 1e-9) * step).toPrecision(DIGITS));
}

/** Resolves to the takt in the plant's unit of time, which is asked for where the plant does not say. */
export function askForTakt({ time_unit: unit, unit_seconds: seconds, efficiency: worked }) {
  return dialog("Work out the takt", (close) => {
    const amount = (value, limits) => entry(null, { type: "number", step: "any", required: true, value, ...limits });
    const demand = amount(null, { min: 0.001, autofocus: true });
    const shifts = amount(1, { min: 1, step: 1 });
    const hours = amount(8, { min: 0.1, max: 24 });
    const breaks = amount(0, { min: 0 });
    const efficiency = amount(Number((100 * worked).toFixed(2)), { min: 0.01, max: 100 });
    const units = seconds ? null : select({}, UNITS);
    const [sum, use] = [h(".takt", { role: "status" }), h("button.primary", "Use as the cycle time")];
    let takt;

    const work = () => {
      const [count, length] = [shifts.valueAsNumber, hours.valueAsNumber];
      const minutes = (count * (60 * length - breaks.valueAsNumber) * efficiency.valueAsNumber) / 100;
      const faults = [
        [count * length > 24, "These shifts are longer than a day."],
        [minutes <= 0, "The breaks leave no time to work."],
        [!form.checkValidity(), "Fill in every field to see the takt."],
      ];
      const fault = faults.find(([holds]) => holds)?.[1];
      use.disabled = Boolean(fault);
      if (fault) return fill(sum, h("span.soft", fault));
      takt = floored((60 * minutes) / demand.valueAsNumber / (seconds ?? SECONDS[units.value]));
      const how = `${number(minutes)} minutes of work a day, for ${number(demand.valueAsNumber)} units`;
      fill(sum, h("strong", `Takt ${timed(takt, units?.value ?? unit)}`), h("span.soft", how));
    };
    const submit = (event) => {
      event.preventDefault();
      close(takt);
    };
    const form = h(
      "form.calculator",
      { oninput: work, onsubmit: submit },
      h(
        ".fields",
        field("Units a day", demand, "What the customers take, of all models."),
        field("Shifts a day", shifts),
        field("Hours in a shift", hours),
        field("Breaks in a shift (min)", breaks, "With meetings and cleaning."),
        field("Time really worked (%)", efficiency, "Below 100 to allow for stops."),
        units && field("The task times are in", units),
      ),
      sum,
      h(".actions", cancel(close), use),
    );
    work();
    return form;
  });
}

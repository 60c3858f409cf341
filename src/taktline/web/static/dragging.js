// Dragging with a mouse, a pen or a finger.

import { h } from "./dom.js";

const SLACK = 4;
const EDGE = 48;

/**
 * Lets the elements in `area` that match `selector` be dragged, scrolling `scroller` near its edges.
 * `begin(element)` returns { text, over(x, y), drop(), end() }. Escape gives up.
 */
export function draggable(area, scroller, selector, begin) {
  area.addEventListener("pointerdown", (down) => {
    const source = down.target.closest(selector);
    if (!source || down.button !== 0 || !down.isPrimary) return;
    const over = new AbortController();
    const on = (name, handler) => addEventListener(name, handler, { signal: over.signal });
    let drag, ghost, pointer;

    const follow = () => {
      ghost.style.translate = `${pointer.clientX + 12}px ${pointer.clientY + 12}px`;
      drag.over(pointer.clientX, pointer.clientY);
    };
    const scroll = () => {
      if (over.signal.aborted) return;
      const { left, right } = scroller.getBoundingClientRect();
      const x = pointer.clientX;
      const push = x < left || x > right ? 0 : Math.max(0, x - right + EDGE) - Math.max(0, left + EDGE - x);
      if (push) {
        scroller.scrollLeft += push / 2;
        follow();
      }
      requestAnimationFrame(scroll);
    };
    const end = () => {
      over.abort();
      ghost?.remove();
      area.classList.remove("dragging");
      drag?.end();
    };

    on("pointermove", (move) => {
      if (move.pointerId !== down.pointerId) return;
      pointer = move;
      if (!drag && Math.hypot(move.clientX - down.clientX, move.clientY - down.clientY) > SLACK) {
        // The source may be drawn anew while it is dragged, so the area holds the pointer.
        area.setPointerCapture(down.pointerId);
        area.classList.add("dragging");
        drag = begin(source);
        document.body.append((ghost = h(".ghost", drag.text)));
        requestAnimationFrame(scroll);
      }
      if (drag) follow();
    });
    on("pointerup", () => {
      end();
      drag?.drop();
    });
    on("pointercancel", end);
    on("keydown", (event) => event.key === "Escape" && end());
  });
}

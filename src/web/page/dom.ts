export const byId = <Kind extends HTMLElement = HTMLElement>(id: string): Kind =>
  document.getElementById(id) as Kind;

/** A string among the children is always text. */
export function element(
  name: string,
  className: string,
  ...children: (Node | string)[]
): HTMLElement {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

/** A click on it does what `action` names in `actions.ts`. */
export function actionButton(
  action: string,
  value: string,
  className: string,
  ...children: (Node | string)[]
): HTMLElement {
  const made = element("button", className, ...children);
  Object.assign(made.dataset, { do: action, with: value });
  return made;
}

const filled = new WeakMap<HTMLElement, string>();

/** Shows a worker's markup. What was open stays open, and the focus stays as near as it can. */
export function fill(id: string, html: string): void {
  const target = byId(id);
  if (filled.get(target) === html) return;
  filled.set(target, html);
  const all = (selector: string): HTMLElement[] => [
    ...target.querySelectorAll<HTMLElement>(selector),
  ];
  const open = all("details[open]").map(({ dataset }) => dataset.id);
  const focused = all(":focus").at(0);
  const lane = focused?.closest<HTMLElement>("[data-lane]")?.dataset.lane;
  target.innerHTML = html;
  for (const each of all("details")) each.toggleAttribute("open", open.includes(each.dataset.id));
  if (!focused) return;
  const card = all("[data-lane]").find(({ dataset }) => dataset.lane === lane);
  const same =
    focused.dataset.id && all("button").find((it) => it.dataset.id === focused.dataset.id);
  const next = same || card?.querySelector<HTMLElement>(".move") || all(".move, button").at(0);
  (next ?? target).focus({ preventScroll: true });
}

export function download(name: string, text: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

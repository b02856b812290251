// What each button, field and key does.

import { baseName } from "../../source/source.js";
import type { Job, Scene } from "../messages.js";
import type { Choices } from "../workspace.js";
import type { App } from "./app.js";
import { byId, download } from "./dom.js";
import { RunTree, type TreeNode } from "./run-tree.js";
import { showEditor, showTab } from "./screen.js";

type Action = (value: string) => unknown;

/** By the `data-do` of a button. The value is its `data-with`. */
export const actionsOf = (app: App): Readonly<Record<string, Action>> => ({
  ...steppingActions(app),
  ...checkingActions(app),
  ...editingActions(app),
});

function steppingActions(app: App): Record<string, Action> {
  /** A button belongs to the scene on the screen, even if another is on its way. */
  const onScene =
    (act: (value: string, scene: Scene, node: TreeNode) => void): Action =>
    (value) => {
      if (app.shown) act(value, app.shown.scene, app.shown.node);
      return app.refresh();
    };
  /** Keys come faster than scenes do, so each waits for the one before it. */
  let queue = Promise.resolve<unknown>(undefined);
  const inTurn =
    (act: Parameters<typeof onScene>[0]): Action =>
    (value) =>
      (queue = queue.then(() => app.settled()).then(() => onScene(act)(value)));
  const go = (to: (cursor: number, value: string) => number): Action =>
    inTurn((value, { cursor, steps }) => {
      app.tree.cursor = Math.max(0, Math.min(steps.length - 1, to(cursor, value)));
    });
  const take = (node: TreeNode, key?: Scene["moves"][number]): void =>
    key && app.tree.visit(app.tree.extend(node, key));
  return {
    move: onScene((at, { moves }, node) => take(node, moves[Number(at)])),
    start: onScene((at, { starts }) => take(app.tree.root, starts[Number(at)])),
    random: inTurn((_, { moves }, node) =>
      take(node, moves[Math.floor(Math.random() * moves.length)]),
    ),
    undo: inTurn((_, { cursor }) => app.tree.cut(app.tree.branch()[cursor])),
    first: go(() => 0),
    back: go((cursor) => cursor - 1),
    forward: go((cursor) => cursor + 1),
    last: go(() => Infinity),
    go: go((_, step) => Number(step)),
    branch: onScene((at) => app.tree.visit(app.tree.leaves()[Number(at)])),
    restart: onScene(() => (app.session.desk.tree = new RunTree())),
    watch: onScene((text) => (app.session.desk.watches = [...app.session.desk.watches, text])),
    unwatch: onScene((at) => {
      app.session.desk.watches = app.session.desk.watches.toSpliced(Number(at), 1);
    }),
    open: () => byId("trace").click(),
    save: () => app.saveTrace(),
  };
}

function checkingActions(app: App): Record<string, Action> {
  const search = async (cover?: string): Promise<void> => {
    await app.settled();
    const scene = app.shown?.scene;
    if (scene) {
      await app.work({ kind: "search", steps: scene.steps.slice(0, scene.cursor + 1), cover });
    }
  };
  const work = (job: Job) => (): Promise<void> => app.work(job);
  return {
    verify: work({ kind: "verify" }),
    reach: work({ kind: "reach" }),
    check: () => app.work({ kind: app.session.isProgram ? "fence" : "verify" }),
    simulate: () => app.simulate(),
    fence: (set) => app.work({ kind: "fence", solution: Number(set) || undefined }),
    search: () => search(),
    cover: search,
    stop: () => app.stop(),
    model: (path) => app.open(path),
    config: (name) => app.choose({ config: name || undefined }),
    memory: (name) => app.choose({ model: (name || undefined) as Choices["model"] }),
    define(text) {
      const pairs = text
        .replace(/\s*=\s*/g, "=")
        .split(/[\s,]+/)
        .filter(Boolean)
        .map((it) => it.split("="));
      const isValid = pairs.every((pair) => pair.length === 2 && pair.every(Boolean));
      const field = byId<HTMLInputElement>("define");
      field.ariaInvalid = String(!isValid);
      field.setCustomValidity(isValid ? "" : "Write each as NAME=VALUE.");
      if (field.reportValidity()) app.choose({ define: Object.fromEntries(pairs) });
    },
  };
}

function editingActions(app: App): Record<string, Action> {
  const { editor, session } = app;
  const { drafts } = session;
  return {
    tab: showTab,
    toggle: () => showEditor(!document.body.classList.contains("editing")),
    file: (path) => app.showFile(path),
    show(place) {
      const [, line, path] = /^(\d+) (.*)$/s.exec(place) ?? [];
      showEditor(true);
      app.showFile(path);
      if (editor.path === path) editor.select(Number(line));
    },
    revert: () => editor.replace(drafts.saved[editor.path]),
    restore: () => editor.replace(drafts.shelved(editor.path) ?? drafts.text(editor.path)),
    download: () => download(baseName(editor.path), drafts.text(editor.path)),
    apply: (set) => app.work({ kind: "fence", solution: Number(set), write: true }),
    prevented(at) {
      byId(`fence-${at}`).focus({ preventScroll: true });
      byId(`fence-${at}`).scrollIntoView({ block: "start" });
    },
  };
}

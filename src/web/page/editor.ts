// CodeMirror, with errors, the current row and fences shown in the text.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, setDiagnostics, type Diagnostic as Squiggle } from "@codemirror/lint";
import { EditorState, StateEffect, StateField, type Line, type Range } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  keymap,
  lineNumbers,
  WidgetType,
  type DecorationSet,
} from "@codemirror/view";
import type { Diagnostic, Problems } from "../../source/diagnostic.js";
import type { ShownFence } from "../messages.js";
import { actionButton, element } from "./dom.js";
import { highlighting } from "./highlighting.js";

const setMarks = StateEffect.define<DecorationSet>();

const MARKS = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { effects, changes }) =>
    effects.find((effect) => effect.is(setMarks))?.value ?? marks.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

class FenceWidget extends WidgetType {
  constructor(
    private readonly fence: ShownFence,
    private readonly position: number,
    private readonly indent: string,
  ) {
    super();
  }

  toDOM(): HTMLElement {
    const { kind, where, isAbove } = this.fence;
    const badge = element("span", "badge", String(this.position + 1));
    const button = actionButton("prevented", String(this.position), "fence", badge, kind);
    button.title = `${where}. Show the run that it prevents.`;
    return isAbove ? element("div", "fence-line", this.indent, button) : button;
  }
}

export class Editor {
  private readonly view: EditorView;
  /** Each file keeps its own history. */
  private readonly states = new Map<string, EditorState>();
  private isLoading = false;
  path = "";

  constructor(
    parent: HTMLElement,
    private readonly onEdit: (path: string, text: string) => void,
  ) {
    this.view = new EditorView({ parent });
  }

  /** Shows a file with this text, which does not count as an edit. */
  show(path: string, text: string): void {
    if (path !== this.path) {
      this.states.set(this.path, this.view.state);
      this.view.setState(this.states.get(path) ?? this.stateFor(path, text));
      this.path = path;
    }
    this.isLoading = true;
    this.replace(text);
    this.isLoading = false;
  }

  /** Only the part that differs is replaced, so that the view stays where it is. */
  replace(text: string): void {
    const old = this.view.state.doc.toString();
    if (old === text) return;
    const most = Math.min(old.length, text.length);
    let [from, tail] = [0, 0];
    while (from < most && old[from] === text[from]) from++;
    while (from + tail < most && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    const insert = text.slice(from, text.length - tail);
    this.view.dispatch({ changes: { from, to: old.length - tail, insert } });
  }

  showProblems({ errors, warnings }: Problems): void {
    const squiggles = (all: readonly Diagnostic[], severity: Squiggle["severity"]): Squiggle[] =>
      all
        .filter(({ file, line }) => file === this.path && line > 0)
        .map(({ line, column, excerpt, message }) => {
          const { from, to } = this.lineAt(line);
          const start = Math.min(to, from + column - 1);
          return {
            from: start,
            to: Math.min(to, start + (excerpt?.length ?? 1)),
            severity,
            message,
          };
        });
    const all = [...squiggles(errors, "error"), ...squiggles(warnings, "warning")];
    this.view.dispatch(setDiagnostics(this.view.state, all));
  }

  /** Marks the row of the current step, and a program's fences. */
  mark(row: number | undefined, fences: readonly ShownFence[]): void {
    const marks = fences.map((fence, at): Range<Decoration> => {
      const { from, to, text } = this.lineAt(fence.line);
      const widget = new FenceWidget(fence, at, /^\s*/.exec(text)?.[0] ?? "");
      return fence.isAbove
        ? Decoration.widget({ widget, block: true, side: -1 }).range(from)
        : Decoration.widget({ widget, side: 1 }).range(to);
    });
    if (row) marks.push(Decoration.line({ class: "taken-row" }).range(this.lineAt(row).from));
    this.view.dispatch({ effects: setMarks.of(Decoration.set(marks, true)) });
  }

  get hasFocus(): boolean {
    return this.view.hasFocus;
  }

  /** It stays put while the user is typing. */
  reveal(line: number): void {
    if (this.view.hasFocus) return;
    const effects = EditorView.scrollIntoView(this.lineAt(line).from, { yMargin: 120 });
    this.view.dispatch({ effects });
  }

  select(line: number): void {
    const { from, to } = this.lineAt(line);
    const effects = EditorView.scrollIntoView(from, { y: "center" });
    this.view.dispatch({ selection: { anchor: from, head: to }, effects });
    this.view.focus();
  }

  private lineAt(line: number): Line {
    const { doc } = this.view.state;
    return doc.line(Math.min(line, doc.lines));
  }

  private stateFor(path: string, doc: string): EditorState {
    const listener = EditorView.updateListener.of(({ docChanged, state }) => {
      if (docChanged && !this.isLoading) this.onEdit(path, state.doc.toString());
    });
    // Tab is left to move the focus, and Ctrl+Enter to the page.
    const keys = [...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap];
    const extensions = [
      ...[lineNumbers(), lintGutter(), history(), bracketMatching(), keymap.of(keys)],
      ...[EditorView.lineWrapping, highlighting(path), MARKS, listener],
      EditorView.contentAttributes.of({ "aria-label": "The text of the file" }),
    ];
    return EditorState.create({ doc, extensions });
  }
}

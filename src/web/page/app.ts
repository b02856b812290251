// Keeps the screen in step with the session, by way of two workers: one that plays the model, and one
// that searches, so that the user can go on stepping meanwhile.

import { counted, type Problems } from "../../source/diagnostic.js";
import { baseName } from "../../source/source.js";
import type { Inspection, Job, Outcome, Scene } from "../messages.js";
import type { Choices, Payload, Workspace } from "../workspace.js";
import { byId, download, fill } from "./dom.js";
import { Editor } from "./editor.js";
import type { RunTree, TreeNode } from "./run-tree.js";
import * as screen from "./screen.js";
import { Session } from "./session.js";
import { Ended, EngineWorker } from "./worker.js";

const TYPING_MILLISECONDS = 150;
/** After this long, work that is still going on is shown as such, or a stopped search is ended. */
const PATIENCE_MILLISECONDS = 1000;

const HINTS = {
  model: "Click a step or a message on the right to take it, or press Verify.",
  program: "Press Fence to find the cheapest fences that make this program safe.",
};

export class App {
  readonly session: Session;
  readonly editor = new Editor(byId("editor"), (path, text) => this.edited(path, text));
  /** The scene on the screen, and the step that its moves follow. */
  shown?: { readonly scene: Scene; readonly node: TreeNode };
  private outcome?: Outcome;
  private inspection: Inspection = { errors: [], warnings: [], sources: [], configs: [] };
  private readonly player: EngineWorker;
  private readonly searcher: EngineWorker;
  private refreshing?: Promise<void>;
  private isBehind = false;
  private typing?: number;
  private seed = 0;

  constructor(payload: Payload) {
    this.session = new Session(payload);
    const url = URL.createObjectURL(new Blob([payload.engine], { type: "text/javascript" }));
    this.player = new EngineWorker(url);
    this.searcher = new EngineWorker(url, (text) => screen.showStatus("running", text));
  }

  get tree(): RunTree {
    return this.session.desk.tree;
  }

  open(path: string): Promise<void> {
    this.session.path = path;
    this.inspection = { errors: [], warnings: [], sources: [path], configs: [] };
    this.shown = undefined;
    screen.clearScene();
    screen.showChoices(this.session);
    screen.showTab(this.session.isProgram ? "report" : "chart");
    this.showFile(path);
    return this.changed();
  }

  showFile(path: string): void {
    if (!(path in this.session.drafts.saved)) return;
    this.editor.show(path, this.session.drafts.text(path));
    this.showText();
  }

  choose(choices: Choices): void {
    const { desk } = this.session;
    desk.choices = { ...desk.choices, ...choices };
    void this.changed();
  }

  follow(workspace: Workspace): void {
    const { session, editor } = this;
    if (!session.follow(workspace)) return;
    this.showFile(editor.path in session.drafts.saved ? editor.path : session.path);
    void this.changed();
  }

  private edited(path: string, text: string): void {
    const isKept = this.session.drafts.edit(path, text);
    this.outdate();
    if (!isKept) screen.showStatus("", "This browser will not keep your edits; download them.");
    clearTimeout(this.typing);
    this.typing = setTimeout(() => void this.refresh(), TYPING_MILLISECONDS);
  }

  private changed(): Promise<void> {
    this.outdate();
    return this.refresh();
  }

  /** A verdict must never stand beside a model that it is not about. */
  private outdate(): void {
    this.session.revise();
    this.searcher.end();
    this.outcome = undefined;
    fill("report", "");
    this.showIdle();
  }

  /** Settles when the screen has caught up. Requests that come meanwhile are served by one more turn. */
  refresh(): Promise<void> {
    this.isBehind = true;
    return (this.refreshing ??= this.catchUp().finally(() => (this.refreshing = undefined)));
  }

  /** Lets an action see the effect of those before it. */
  async settled(): Promise<void> {
    await this.refreshing;
  }

  private async catchUp(): Promise<void> {
    const slow = setTimeout(() => {
      if (!this.searcher.isBusy) screen.showStatus("running", "Working on the model…");
      screen.enable("stop", true);
    }, PATIENCE_MILLISECONDS);
    document.body.ariaBusy = "true";
    try {
      while (this.isBehind) await this.inspect();
      this.showIdle();
    } catch (error) {
      this.showIdle();
      this.showFault(error);
    } finally {
      clearTimeout(slow);
      document.body.ariaBusy = "false";
    }
  }

  private async inspect(): Promise<void> {
    const { session, tree } = this;
    this.isBehind = false;
    const [setup, branch] = [session.setup(), tree.branch()];
    const steps = branch.map(({ key }) => key);
    const request = { setup, steps, cursor: tree.cursor, watches: session.desk.watches };
    const inspection = await this.player.call("inspect", request);
    if (this.isBehind || !session.isCurrent(setup)) return;
    const { scene, configs, errors } = (this.inspection = inspection);
    const previous = this.shown?.node;
    this.shown = scene && { scene, node: this.adopt(scene, branch) };
    if (scene) screen.showScene(scene, tree);
    if (errors.length === 0) screen.showConfigs(configs, setup.choices.config);
    screen.showProblems(inspection);
    this.showText();
    if (scene?.place && this.shown?.node !== previous) this.showRow(scene.place);
    session.save();
  }

  /** The editor follows the steps from file to file, but stays put while the user is typing. */
  private showRow({ file, line }: NonNullable<Scene["place"]>): void {
    if (this.editor.hasFocus) return;
    if (file !== this.editor.path) this.showFile(file);
    if (file === this.editor.path) this.editor.reveal(line);
  }

  /** Gives the current step. Steps that an edit has made impossible stay, as it may be undone. */
  private adopt({ steps, cursor }: Scene, branch: readonly TreeNode[]): TreeNode {
    if (branch.length === 0) this.tree.add({ steps });
    const nodes = this.tree.branch();
    steps.forEach((key, at) => (nodes[at].key = key));
    return nodes[cursor];
  }

  private showText(): void {
    const { editor, inspection, session } = this;
    const place = this.shown?.scene.place;
    screen.showFiles(session, inspection.sources, editor.path);
    editor.showProblems(inspection);
    editor.mark(place?.file === editor.path ? place.line : undefined, this.outcome?.fences ?? []);
  }

  private showIdle(): void {
    const { outcome, inspection, session, searcher } = this;
    const { errors, sources } = inspection;
    screen.enable("stop", searcher.isBusy);
    if (searcher.isBusy) return;
    const edited = sources.filter((path) => session.drafts.isEdited(path)).map(baseName);
    const note = edited.length > 0 ? ` (With your edits to ${edited.join(", ")}.)` : "";
    if (outcome) screen.showStatus(outcome.verdict, outcome.summary + note);
    else if (errors.length === 0) {
      screen.showStatus("", HINTS[session.isProgram ? "program" : "model"]);
    } else screen.showStatus("invalid", `${counted(errors.length, "error")}: ${errors[0].message}`);
  }

  private showFault(error: unknown): void {
    if (error instanceof Ended) return screen.showStatus("incomplete", "Stopped.");
    const message = error instanceof Error ? error.message : String(error);
    screen.showStatus("invalid", `Internal error: ${message}. Please report this, with the model.`);
  }

  private showRefusal({ errors: [{ file, line, message }] }: Problems): void {
    screen.showStatus("invalid", `${baseName(file)}${line > 0 ? `:${line}` : ""}: ${message}`);
  }

  /** Each simulation takes the next seed. */
  simulate(): Promise<void> {
    return this.work({ kind: "simulate", seed: ++this.seed });
  }

  async work(job: Job): Promise<void> {
    const { searcher, session } = this;
    const setup = session.setup();
    const isDisplaced = (): boolean => !session.isCurrent(setup) || searcher.isBusy;
    searcher.end();
    const answer = searcher.call("work", { setup, job });
    screen.showStatus("running", "Compiling…");
    screen.enable("stop", true);
    try {
      const outcome = await answer;
      searcher.end();
      await this.conclude(outcome, job);
    } catch (error) {
      if (isDisplaced()) return;
      this.outcome = undefined;
      this.showIdle();
      this.showFault(error);
    }
  }

  private conclude(outcome: Outcome, { kind }: Job): Promise<void> {
    const { run, report = "", fences, fenced } = outcome;
    if (fenced !== undefined) {
      this.editor.replace(fenced);
      return this.changed();
    }
    this.outcome = outcome;
    fill("report", report);
    if (run) this.tree.add(run);
    if (run) screen.showTab("chart");
    else if (report && outcome.verdict !== "incomplete") screen.showTab("report");
    if (kind === "fence" && fences?.length) this.editor.reveal(fences[0].line);
    return this.refresh();
  }

  /** A search is first asked to stop, so that it can say how far it got. */
  stop(): void {
    const { searcher, player } = this;
    if (!searcher.isBusy) return void (player.isBusy && player.end());
    searcher.interrupt(PATIENCE_MILLISECONDS);
  }

  async openTrace(name: string, text: string): Promise<void> {
    const { session } = this;
    const request = { setup: session.setup(), name, text };
    const opened = await this.player.call("openTrace", request).catch((it) => this.showFault(it));
    if (!opened) return;
    if ("errors" in opened) return this.showRefusal(opened);
    session.path = opened.path;
    session.desk.choices = opened.choices;
    const opening = this.open(opened.path);
    this.tree.add(opened);
    await Promise.all([opening, this.refresh()]);
  }

  async saveTrace(): Promise<void> {
    await this.settled();
    if (!this.shown) return;
    const { scene, node } = this.shown;
    const steps = scene.steps.slice(0, scene.cursor + 1);
    const request = { setup: this.session.setup(), steps, finding: node.finding };
    const saved = await this.player.call("saveTrace", request).catch((it) => this.showFault(it));
    if (!saved) return;
    if ("errors" in saved) return this.showRefusal(saved);
    download(`${baseName(this.session.path).replace(/\.\w+$/, "")}.trace.json`, saved.text);
  }
}

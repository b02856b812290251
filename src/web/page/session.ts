// What the user has chosen and done. Everything that the page shows follows from this.

import { kindOfFile } from "../../source/endings.js";
import type { Setup, StepKey } from "../messages.js";
import type { Choices, Payload, Texts, Workspace } from "../workspace.js";
import { Drafts } from "./drafts.js";
import { pathTo, RunTree } from "./run-tree.js";
import { keep, recall } from "./storage.js";

/** The work on one model. */
interface Desk {
  choices: Choices;
  watches: readonly string[];
  tree: RunTree;
}

interface SavedSession extends Omit<Desk, "tree"> {
  readonly path: string;
  readonly branches: readonly (readonly StepKey[])[];
  readonly current: readonly StepKey[];
  readonly cursor: number;
}

export class Session {
  readonly drafts: Drafts;
  workspace: Workspace;
  path: string;
  /** Whether it goes on from before a reload. */
  readonly isResumed: boolean;
  private revision = 0;
  private readonly bundled: Texts;
  private readonly desks = new Map<string, Desk>();
  /** Other flags or another trace start a new session. */
  private readonly key: string;

  constructor(payload: Payload) {
    const { path, choices, trace, files } = (this.workspace = payload.workspace);
    this.bundled = payload.bundled;
    this.drafts = new Drafts({ ...this.bundled, ...files });
    this.key = `session ${JSON.stringify([path, choices, trace?.slice(-40)])}`;
    const saved = recall<SavedSession>("sessionStorage", this.key);
    this.isResumed = saved !== undefined && saved.path in this.drafts.saved;
    this.path = path;
    if (saved && this.isResumed) this.resume(saved);
  }

  get desk(): Desk {
    const choices = this.path === this.workspace.path ? this.workspace.choices : {};
    const desk = this.desks.get(this.path) ?? { choices, watches: [], tree: new RunTree() };
    this.desks.set(this.path, desk);
    return desk;
  }

  get isProgram(): boolean {
    return kindOfFile(this.path) === "program";
  }

  setup(): Setup {
    const { revision, path } = this;
    return { revision, path, files: this.drafts.all(), choices: this.desk.choices };
  }

  isCurrent({ revision }: Setup): boolean {
    return revision === this.revision;
  }

  /** Call this after any change to what `setup` gives. */
  revise(): void {
    this.revision++;
    this.desk.tree.dropFindings();
  }

  /** Takes the files as they have been saved, and says whether any has changed. */
  follow(workspace: Workspace): boolean {
    const hasChanged = JSON.stringify(workspace.files) !== JSON.stringify(this.workspace.files);
    this.drafts.saved = { ...this.bundled, ...workspace.files };
    if (!(this.path in this.drafts.saved)) this.path = workspace.path;
    this.workspace = workspace;
    return hasChanged;
  }

  save(): void {
    const { choices, watches, tree } = this.desk;
    const branches = tree.leaves().map((leaf) => pathTo(leaf).map(({ key }) => key));
    const current = tree.branch().map(({ key }) => key);
    const saved = { path: this.path, choices, watches, branches, current, cursor: tree.cursor };
    keep("sessionStorage", this.key, saved satisfies SavedSession);
  }

  private resume({ path, choices, watches, branches, current, cursor }: SavedSession): void {
    const tree = new RunTree();
    for (const steps of [...branches, current]) tree.add({ steps });
    tree.cursor = cursor;
    this.path = path;
    this.desks.set(path, { choices, watches, tree });
  }
}

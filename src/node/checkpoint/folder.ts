// A checkpoint's folder: who may use it, whether it is sound, and how a checkpoint becomes final.

import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { difference, inputDifference } from "../../explore/checkpoint/identity.js";
import { together } from "../../explore/ranks/team.js";
import {
  type CheckpointFolder,
  type CheckpointRequest,
  type CheckpointFrame,
  type Identity,
  type Recheck,
  type SavedSearch,
} from "../../host/checkpoints.js";
import { type Team } from "../../host/ranks.js";
import { hashText } from "../../kernel/byte-hash.js";
import type { Tally } from "../../kernel/instance.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { orRefuse } from "../disk.js";
import { Lock, LOCK_NAME } from "./lock.js";
import { Log, LOG_NAME, logName } from "./log.js";
import {
  damaged,
  DRAFT,
  MANIFEST,
  readManifest,
  toRecheck,
  VERSION,
  writeManifest,
  type Manifest,
} from "./manifest.js";

export function openFolder({ path, identity, recheck, team }: CheckpointRequest): CheckpointFolder {
  const folder = new Folder(path, identity, recheck, team);
  try {
    folder.open();
    return folder;
  } catch (error) {
    folder.close();
    throw error;
  }
}

export function peekFolder(path: string): SavedSearch | undefined {
  try {
    return readManifest(path, hashText);
  } catch {
    // Opening the folder will say what is wrong with it.
    return undefined;
  }
}

class Folder implements CheckpointFolder {
  /** The last checkpoint. */
  private manifest!: Manifest;
  private log!: Log;
  private lock?: Lock;
  private writeFailure?: InputError;

  constructor(
    readonly path: string,
    private readonly identity: Identity,
    private readonly recheck: Recheck | undefined,
    private readonly team: Team,
  ) {}

  get checked(): Manifest {
    return this.manifest;
  }

  get depth(): number {
    const { depth, outdated } = this.manifest;
    return Math.max(depth, outdated?.depth ?? -1);
  }

  /** Changes no checkpoint that it refuses. */
  open(): void {
    const { path, team } = this;
    const onAll = <T>(work: () => T): T =>
      together(team, () =>
        orRefuse(path, (cause) => `--checkpoint: cannot use this folder: ${cause}`, work),
      );
    onAll(() => {
      mkdirSync(path, { recursive: true });
      this.lock = new Lock(path, team.rank);
    });
    const own = onAll(() => (team.rank === 0 ? this.findManifest() : undefined));
    this.manifest = team.gather(own)[0] as Manifest;
    onAll(() => this.openLog());
    onAll(() => this.log.cut(this.log.extent.length));
  }

  private findManifest(): Manifest {
    const { path, identity, recheck } = this;
    const found = readManifest(path, hashText) ?? this.begin();
    const isOutdated = recheck && found.version <= recheck.version;
    const other = isOutdated
      ? inputDifference(found.identity, { ...identity, text: recheck.text })
      : difference(found.identity, identity);
    if (!other) return isOutdated ? toRecheck(found) : found;
    const remedy = "repeat that run's command, or name another folder";
    throw new InputError(unplaced(`--checkpoint: it was made with ${other}; ${remedy}`, path));
  }

  /** A manifest comes before any log, so a log without one is not ours to overwrite. */
  private begin(): Manifest {
    const { path, identity } = this;
    const names = readdirSync(path).filter((name) => !LOCK_NAME.test(name) && name !== DRAFT);
    if (names.some((name) => LOG_NAME.test(name))) {
      throw damaged(join(path, MANIFEST), "it is missing");
    }
    const manifest = { version: VERSION, identity, depth: -1, logs: [] };
    writeManifest(path, manifest, hashText);
    return manifest;
  }

  private openLog(): void {
    const path = join(this.path, logName(this.team.rank));
    const saved = this.manifest.logs.at(this.team.rank);
    if (saved && !existsSync(path)) throw damaged(path, "it is missing");
    this.log = new Log(path);
    if (!saved) return;
    while (this.log.extent.length < saved.length) {
      if (!this.log.scan(saved.length)) throw damaged(path, "it is too short");
    }
    if (this.log.extent.checksum !== saved.checksum) throw damaged(path, "its checksum is wrong");
    this.log.skip(this.manifest.outdated?.logs.at(this.team.rank)?.length ?? 0);
  }

  next(): CheckpointFrame {
    return this.log.next();
  }

  append(frame: CheckpointFrame): void {
    if (this.writeFailure) return;
    try {
      this.writing(() => this.log.append(frame));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.writeFailure = error;
    }
  }

  confirm(): void {
    together(this.team, () => {
      if (this.writeFailure) throw this.writeFailure;
    });
  }

  commit(depth: number, tally: Tally): void {
    const { path, team, identity, log } = this;
    together(team, () => this.writing(() => log.sync()));
    const [{ outdated }, logs] = [this.manifest, team.gather(log.extent)];
    const manifest = { version: VERSION, identity, depth, tally, logs, outdated };
    together(team, () => {
      if (team.rank > 0) return;
      this.writing(() => writeManifest(path, manifest, hashText));
    });
    this.manifest = manifest;
  }

  private writing(write: () => void): void {
    const { depth } = this;
    const kept = depth < 0 ? "" : `; the checkpoint at depth ${depth} is intact`;
    this.lock?.check();
    orRefuse(this.path, (cause) => `--checkpoint: cannot write: ${cause}${kept}`, write);
  }

  close(): void {
    this.log?.close();
    this.lock?.release();
  }
}

import { expect, onTestFinished, test, vi } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { list } from "../../src/commands/list.js";
import * as searching from "../../src/explore/search.js";
import { projectPath } from "../support/models.js";
import { expectSameVerdict } from "../support/reduction.js";
import { askRumur } from "../support/rumur.js";
import { outcomeOf } from "../support/stored.js";

const BUGS = list().protocols.flatMap(({ bugs }) => bugs);

test.each(BUGS.map((path) => [path.slice(projectPath("models/").length), path]))(
  "plain verify fails %s, a reduced search does with a real run, and compression loses no state",
  async (_name, path) => {
    // This gives the kernel that `verify` compiles, which saves compiling it again.
    const search = vi.spyOn(searching, "search");
    onTestFinished(() => search.mockRestore());
    const { full, reduced } = await expectSameVerdict(path, { threads: undefined });
    expect(full.verdict).toBe("fail");
    expect(full.failure.kind).not.toBe("cover");
    expect(reduced.warnings).toEqual(full.warnings);
    const [[image]] = search.mock.calls;
    const limit = { maxStates: 1000 };
    expect(await outcomeOf(image, { ...limit, eagerCompression: true })).toEqual(
      await outcomeOf(image, limit),
    );
  },
);

test.for(["msi/no-wait-for-acks", "msi/endless-retry"])(
  "Rumur fails the export of %s too",
  (name, context) => {
    const { text } = exportModel(name, { to: "murphi", dialect: "rumur", define: { TILES: 2 } });
    expect(askRumur(context, text).verdict).toBe("fail");
  },
);

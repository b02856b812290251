// Makes the manual's example part of this suite. `package.slow.ts` runs it as a file of its own.

import { expect, test } from "vitest";
import * as fenceline from "../../src/index.js";
import { API_EXAMPLE } from "../support/api-example.js";

const body = API_EXAMPLE.replace(/^import (.*) from "(\w+)";/gm, "const $1 = $2;");
new Function("vitest", "fenceline", body)({ expect, test }, fenceline);

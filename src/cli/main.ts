#!/usr/bin/env node
import { loadCommands } from "./code-cache.js";

void loadCommands(process.argv[2]).commands.runCommand();

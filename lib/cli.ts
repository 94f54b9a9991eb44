#!/usr/bin/env node
// The executable keeps this path, because scripts call it directly.
import "./tools/command-line";

"""The rules that look beyond one step. docs/engine.md is the guide to changing one."""

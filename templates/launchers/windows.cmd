@echo off
"{{interpreter}}"{{flags}} "%~dp0{{script}}" %*

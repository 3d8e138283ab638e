@echo off
"{{interpreter}}" "%~dp0{{script}}" %*

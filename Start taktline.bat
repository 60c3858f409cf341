@echo off
rem Double-click this on Windows to open taktline in your browser.
title taktline
if not exist "%~dp0tools\launch.py" goto packed

for %%P in ("py -3.14" "py -3.13" "py -3.12" "py -3.11" "python") do (
  set "TAKTLINE_PYTHON=%%~P"
  %%~P -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))" >nul 2>nul && goto found
)

echo taktline needs Python 3.11 to 3.14, and this computer does not have it.
echo Install Python 3.14 from https://www.python.org/downloads/ and then double-click this file again.
goto failed

:packed
echo This file needs the rest of its folder. If that is a ZIP file, choose "Extract All" first.
goto failed

:found
%TAKTLINE_PYTHON% "%~dp0tools\launch.py" %* && exit /b 0

:failed
pause
exit /b 1

"""Puts an executable's packages on the path of the interpreter that it carries, in child processes too."""

import os
import site
import sys

site.addsitedir(os.path.join(sys.prefix, "packages"))

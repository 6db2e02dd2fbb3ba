#!/usr/bin/env bash
# Builds a wheel, installs it in a temporary folder, and runs the tests and the
# linters. Arguments go to pytest. PYTHON names the interpreter, and MGVI_DATA
# the folder of real data.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
bench=$here/../../bench/python
python=${PYTHON:-/usr/bin/python3}
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT
[ -z "${MGVI_DATA:-}" ] || MGVI_DATA=$(cd "$MGVI_DATA" && pwd)
export PYTHONDONTWRITEBYTECODE=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore

cd "$here"
"$python" -m flake8 . "$bench"
"$python" -m mypy --cache-dir "$tmp/mypy" src/mgvi "$bench"

cd "$tmp"
printf '[build]\nbuild_base = %s/build\n[egg_info]\negg_base = %s\n' "$tmp" "$tmp" >outside.cfg
DIST_EXTRA_CONFIG=$tmp/outside.cfg "$python" -m pip wheel --quiet --no-build-isolation --no-deps --no-index "$here"
if [ -e mgvi-*-any.whl ]; then
	echo "the wheel has no platform tag" >&2
	exit 1
fi
"$python" -m pip install --quiet --no-deps --no-index --target site mgvi-*.whl
PYTHONPATH=$tmp/site "$python" -m pytest -q -p no:cacheprovider --basetemp "$tmp/pytest" "$here/tests" "$@"

// The one place that states the version: CMake and the Python package read it from here.
#pragma once

#define APERTURA_VERSION "0.1.0"

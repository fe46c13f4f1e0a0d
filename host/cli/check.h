/* `glasswing devices --check`. */
#ifndef CLI_CHECK_H
#define CLI_CHECK_H

#include "device/device.h"

/* Runs every trial on each device and prints a report. False if any failed. */
bool check_devices(const DeviceList *list);

#endif

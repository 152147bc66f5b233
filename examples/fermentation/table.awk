# Prints the device's estimates beside the laboratory's values.
# Usage: awk -f table.awk ESTIMATES.csv laboratory.csv
BEGIN { FS = "," }

NR == 1 { split($0, names); next }
NR == 2 { for (column = 1; column <= NF; column++) device[names[column]] = $column; next }

FNR == 1 {
    printf "%-12s %6s %11s %9s  %s\n", "g/L", "hours", "laboratory", "device", "guaranteed interval"
    next
}

{
    if (device[$1] == "") {
        print "The device gave no estimate of " $1 ": " device["status"] > "/dev/stderr"
        failed = 1
        exit 1
    }
    estimate = device[$1] + 0; low = device[$1 ".low"] + 0; high = device[$1 ".high"] + 0
    missed = $4 + 0 < low || $4 + 0 > high
    if (count && $2 != component) print ""
    component = $2
    printf "%-12s %6.2f %11.3f %9.3f  %7.3f to %6.3f%s\n",
        component, $3, $4, estimate, low, high, missed ? "  MISSED" : ""
    count++
    misses += missed
}

END {
    if (failed) exit 1
    printf "\n%d of %d laboratory values lie in the device's intervals. Status: %s\n",
        count - misses, count, device["status"]
    print ""
    print "The map was given two samples in three, and the table shows the others. Its assumptions come"
    print "from the given samples alone: the noise from the spread of acetic acid, which should be steady,"
    print "and each tolerance from the smoothest curve through them. See examples/fermentation/README.md."
}

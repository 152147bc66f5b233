# Prints the device's estimates (the first file) beside the laboratory's values (the second).

BEGIN { FS = ","; count = split("water fat protein", names, " ") }

FNR == 1 { split("", column); for (i = 1; i <= NF; i++) column[$i] = i; next }

NR == FNR {
    for (i = 1; i <= count; i++) {
        value[FNR, i] = $column[names[i]]
        low[FNR, i] = $column[names[i] ".low"]
        high[FNR, i] = $column[names[i] ".high"]
    }
    next
}

FNR == 2 {
    printf "%6s", ""
    for (i = 1; i <= count; i++) printf "   %-27s", names[i] ", in percent"
    printf "\nsample"
    for (i = 1; i <= count; i++) printf "   %5s %-14s %5s ", "chip", " interval", "lab"
    print ""
}

{
    printf "%6d", ++samples
    for (i = 1; i <= count; i++) {
        truth = $column[names[i]]
        held = low[FNR, i] != "" && low[FNR, i] <= truth && truth <= high[FNR, i]
        inside += held
        squares[i] += (value[FNR, i] - truth) ^ 2
        printf "   %5.1f  %4.1f to %4.1f  %5.1f%s", value[FNR, i], low[FNR, i], high[FNR, i], truth, held ? " " : "*"
    }
    print ""
}

END {
    printf "\nRMSE:"
    for (i = 1; i <= count; i++) printf " %s %.1f%s", names[i], sqrt(squares[i] / samples), i < count ? "," : ".\n"
    printf "%d of %d laboratory values lie in the chip's learned 95%% intervals. A star marks a miss.\n", inside, samples * count
}

// How `emufs run` and the process of its script talk.

/** The environment variable that carries the options there. */
export const OPTIONS_VARIABLE = 'EMUFS_RUN';

/** The descriptor on which reports come back, one JSON string a line. The last one counts. */
export const REPORT_FD = 3;

/** The signals that end a script with a report. */
export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

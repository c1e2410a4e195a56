/** A number that is after every change set, and fits in its column. */
export const LAST_CHANGE_SET = 2 ** 31 - 1;

/** Identifies a change in the log. Sorts in commit order. */
export type LogPosition = readonly [changeSet: number, position: number];

/** The position after a change set's last change. */
export const endOf = (changeSet: number): LogPosition => [changeSet, 999_999_999];

export const positionOf = ({
  changeSet,
  position,
}: {
  changeSet: number;
  position: number;
}): LogPosition => [changeSet, position];

export const comparePositions = (a: LogPosition, b: LogPosition) => a[0] - b[0] || a[1] - b[1];

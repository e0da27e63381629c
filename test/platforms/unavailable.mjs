/** This machine lacks what a lane needs. The lane is skipped, with the message as the reason. */
export class Unavailable extends Error {}

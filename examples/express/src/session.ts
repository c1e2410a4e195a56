import type { RequestHandler } from "express";

const USERS = [
  { id: 1, name: "Ada", staff: true },
  { id: 2, name: "Ben", staff: false },
];

declare global {
  namespace Express {
    interface Request {
      user?: (typeof USERS)[number];
    }
  }
}

// A stand-in for real sign-in: /login?user=1 signs anybody in as that user.
export const session: RequestHandler = (req, res, next) => {
  if (req.path === "/login") return res.cookie("user", req.query.user ?? "1").redirect("/");
  const id = /(?:^|; )user=(\d+)/.exec(req.headers.cookie ?? "")?.[1];
  req.user = USERS.find((user) => String(user.id) === id);
  next();
};

-- An application would get these from `prisma migrate`.
CREATE TABLE "Artist" ("id" INTEGER PRIMARY KEY AUTOINCREMENT, "name" TEXT NOT NULL, "retiredAt" DATETIME);
CREATE TABLE "Album" (
  "id" TEXT NOT NULL PRIMARY KEY,
  "title" TEXT NOT NULL UNIQUE,
  "format" TEXT NOT NULL DEFAULT 'STREAM',
  "updatedAt" DATETIME NOT NULL,
  "artistId" INTEGER NOT NULL REFERENCES "Artist" ("id")
);
CREATE TABLE "Track" (
  "id" INTEGER PRIMARY KEY AUTOINCREMENT,
  "name" TEXT NOT NULL,
  "albumId" TEXT NOT NULL REFERENCES "Album" ("id") ON DELETE CASCADE
);

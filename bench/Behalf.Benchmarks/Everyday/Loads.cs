namespace Behalf.Benchmarks;

/// <summary>
/// Finds a row by its key: with the rule written into the one test, and with the rule left to Behalf.
/// </summary>
internal sealed record Load<TRow>(
    Func<OfficeDb, Colleague, int, Task<TRow?>> ByHand, Func<OfficeDb, int, Task<TRow?>> WithBehalf);

internal static class Loads
{
    public static readonly Load<Note> Note = new(
        (db, me, id) => db.Notes.FirstOrDefaultAsync(n => n.Id == id && n.FirmId == me.FirmId),
        (db, id) => db.Notes.FirstOrDefaultAsync(n => n.Id == id));

    public static readonly Load<Expense> Expense = new(
        (db, me, id) =>
            db.Expenses.FirstOrDefaultAsync(e => e.Id == id && e.FirmId == me.FirmId && e.Amount <= me.Limit),
        (db, id) => db.Expenses.FirstOrDefaultAsync(e => e.Id == id));

    public static readonly Load<Shift> Shift = new(
        (db, me, id) =>
            db.Shifts.FirstOrDefaultAsync(s => s.Id == id && s.FirmId == me.FirmId && s.StartsAt >= me.OpenFrom),
        (db, id) => db.Shifts.FirstOrDefaultAsync(s => s.Id == id));

    public static readonly Load<Board> Board = new(
        (db, me, id) => db.Boards.FirstOrDefaultAsync(b => b.Id == id && b.Seats.Any(s => s.UserId == me.Id)),
        (db, id) => db.Boards.FirstOrDefaultAsync(b => b.Id == id));

    public static readonly Load<Card> Card = new(
        (db, me, id) => db.Cards.FirstOrDefaultAsync(c => c.Id == id && c.Board!.Seats.Any(s => s.UserId == me.Id)),
        (db, id) => db.Cards.FirstOrDefaultAsync(c => c.Id == id));
}

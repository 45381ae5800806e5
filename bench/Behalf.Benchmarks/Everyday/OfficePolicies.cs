namespace Behalf.Benchmarks;

internal static class OfficePolicies
{
    public static void AddTo(IServiceCollection services, bool history)
    {
        BehalfBuilder<Colleague> behalf = services.AddBehalf<Colleague>().UnprotectedByDefault()
            .AddPolicy<NotePolicy>().AddPolicy<RemarkPolicy>().AddPolicy<ExpensePolicy>().AddPolicy<ShiftPolicy>()
            .AddPolicy<BoardPolicy>().AddPolicy<SeatPolicy>().AddPolicy<CardPolicy>();
        if (history)
        {
            behalf.AddPolicy<History<Note>>().AddPolicy<History<Board>>().AddPolicy<History<Card>>();
        }
    }

    private sealed class NotePolicy : Policy<Colleague, Note>
    {
        public NotePolicy() => Allow(Access.All, (me, n) => n.FirmId == me.FirmId);
    }

    private sealed class RemarkPolicy : Policy<Colleague, Remark>
    {
        public RemarkPolicy() => Follow(r => r.Note);
    }

    private sealed class ExpensePolicy : Policy<Colleague, Expense>
    {
        public ExpensePolicy() => Allow(Access.All, (me, e) => e.FirmId == me.FirmId && e.Amount <= me.Limit);
    }

    private sealed class ShiftPolicy : Policy<Colleague, Shift>
    {
        public ShiftPolicy() => Allow(Access.All, (me, s) => s.FirmId == me.FirmId && s.StartsAt >= me.OpenFrom);
    }

    private sealed class BoardPolicy : Policy<Colleague, Board>
    {
        public BoardPolicy() => Allow(Access.All, (me, b) => b.Seats.Any(s => s.UserId == me.Id));
    }

    private sealed class SeatPolicy : Policy<Colleague, Seat>
    {
        public SeatPolicy() => PartOf(s => s.Board);
    }

    private sealed class CardPolicy : Policy<Colleague, Card>
    {
        public CardPolicy() => Follow(c => c.Board);
    }

    private sealed class History<TRow> : Policy<Colleague, TRow>
        where TRow : class
    {
        public History() => KeepHistory();
    }
}

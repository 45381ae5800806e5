namespace Behalf.Tests.Needs;

public sealed class HiddenRowTests : NeedTest
{
    [Fact]
    public async Task An_invitee_takes_a_seat_in_a_team_that_they_cannot_read_yet()
    {
        StartTeams(behalf => behalf.AddPolicy<InvitedSeatPolicy>());
        Seed(new Invitation { TeamId = 1, UserId = 1 });
        using IDisposable invitee = Current.As(Member.A);
        Assert.Empty(Db.Set<Team>());
        Assert.True(await Db.CanAsync(Access.Create, new TeamSeat { TeamId = 1, UserId = 1 }));
        Assert.False(await Db.CanAsync(Access.Create, new TeamSeat { TeamId = 2, UserId = 1 }));

        Save(Member.A, db => (db.Add(new TeamSeat { TeamId = 1, UserId = 1 }), db.Remove(db.Set<Invitation>().Single())));

        Assert.Equal([1], Db.Set<Team>().Select(team => team.Id));
        Assert.Equal(Refused(db => db.Add(new TeamSeat { TeamId = 99, UserId = 1 })).Message, Refused(db => db.Add(new TeamSeat { TeamId = 2, UserId = 1 })).Message);
        Refused(db => db.Set<TeamSeat>().Single().TeamId = 2);
    }

    [Fact]
    public void An_invitation_or_a_seat_of_the_same_save_does_not_vouch()
    {
        StartTeams(behalf => behalf.AddPolicy<InvitedSeatPolicy>());

        AccessDeniedException refusal =
            Refused(Member.A, db => (db.Add(new Invitation { TeamId = 1, UserId = 1 }), db.Add(new TeamSeat { TeamId = 1, UserId = 1 })));

        Assert.Contains("MayNameHiddenRowIf", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(0, CountOf<TeamSeat>());
    }

    [Fact]
    public void A_rule_through_the_parent_does_not_count_the_new_row()
    {
        StartTeams(behalf => behalf.With<TeamSeat>(seat => _ = (
            seat.AllowAll(), seat.Field(s => s.TeamId).MayNameHiddenRowIf((me, s) => s.Team.Seats.Any(other => other.UserId == me.Id)))));

        Refused(Member.A, db => db.Add(new TeamSeat { TeamId = 1, UserId = 1 }));
    }

    [Fact]
    public async Task A_visitor_writes_to_a_team_and_still_cannot_read_it()
    {
        StartTeams(behalf => behalf.With<TeamSeat>(message => _ = (
            message.AllowAnyone(Access.Create, m => m.UserId == 0), message.Field(m => m.Team).MayNameHiddenRow())));
        using IDisposable visitor = Current.AsAnonymous();

        Db.Add(new TeamSeat { TeamId = 1 });

        Assert.Equal(1, await Db.SaveChangesAsync());
        Assert.Empty(Db.Set<Team>());
        Assert.False(await Db.CanAsync(Access.Create, new TeamSeat { TeamId = 99 }));
        Refused(db => db.Add(new TeamSeat { TeamId = 99 }));
    }

    [Fact]
    public async Task A_seat_that_is_the_join_class_of_a_many_to_many_relation_works_too()
    {
        Start(
            model => model.Entity<Board>().HasMany(board => board.Labels).WithMany(label => label.Boards).UsingEntity<BoardLabel>(),
            behalf => behalf
                .With<Board>(board => board.Allow((me, b) => b.OwnerId == me.Id))
                .With<BoardLabel>(link => _ = (link.AllowAll(), link.Field(l => l.BoardId).MayNameHiddenRowIf((me, l) => me.IsBoss))));
        Seed(new Board { OwnerId = 1 }, new Label());

        Refused(Member.B, db => db.Add(new BoardLabel { BoardId = 1, LabelId = 1 }));
        using IDisposable boss = Current.As(Member.BossOfA);
        Assert.True(await Db.CanAsync(Access.Create, new BoardLabel { BoardId = 1, LabelId = 1 }));
        Assert.Equal(1, Save(Member.BossOfA, db => db.Add(new BoardLabel { BoardId = 1, LabelId = 1 })));
    }

    [Fact]
    public void A_field_that_is_no_foreign_key_stops_the_model() => AssertThrows("not in exactly one foreign key", () =>
    {
        Start(Teams, behalf => behalf.With<TeamSeat>(seat => seat.Field(s => s.UserId).MayNameHiddenRow()));
        return null;
    });

    private void StartTeams(Action<BehalfBuilder<Member>> ofSeats)
    {
        Start(Teams, behalf => ofSeats(behalf.With<Team>(team => team.Allow((me, t) => t.Seats.Any(seat => seat.UserId == me.Id)))));
        Seed(new Team(), new Team());
    }

    public sealed class BoardLabel
    {
        public int BoardId { get; set; }

        public int LabelId { get; set; }
    }

    public sealed class InvitedSeatPolicy : Policy<Member, TeamSeat>
    {
        public InvitedSeatPolicy()
        {
            Allow(Access.All, (me, seat) => seat.UserId == me.Id);
            Field(seat => seat.TeamId).MayNameHiddenRowIf((me, seat) => Rows<Invitation>().Any(i => i.TeamId == seat.TeamId && i.UserId == me.Id));
        }
    }
}

using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.Tests.Sketches;

/// <summary>A query that matches children to their parents tests the parent once, and shows just what it would otherwise.</summary>
/// <remarks>
/// Member A sits at boards 2 and 4, and B at 1 and 3. Board n has the todos n1 and n2, which are pinned to board n + 1.
/// So the first rows of each table are hidden from A.
/// </remarks>
public sealed class ImpliedReadTests : SketchTest
{
    private static readonly Pass<int> Invitation = new("invitation");

    private IQueryable<Board> Boards => Db.Set<Board>().AsNoTracking().OrderBy(b => b.Id);

    private IQueryable<Todo> Todos => Db.Set<Todo>().AsNoTracking().OrderBy(t => t.Id);

    [Fact]
    public void Children_under_their_parents_are_not_tested_again()
    {
        StartBoards();
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("21 22 41 42", Tested(1, () => Boards.Include(b => b.Todos).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("21 22", Tested(1, () => Boards.Include(b => b.Todos).First().Todos));
        Assert.Equal("41 42", Tested(1, () => Boards.Skip(1).Take(1).Include(b => b.Todos).Single().Todos));
        Assert.Equal("22 42", Tested(1, () => Boards.Include(b => b.Todos.Where(t => t.IsDraft)).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("21 22 41 42", Tested(1, () => Boards.SelectMany(b => b.Todos)));
        Assert.Equal("2 2", Tested(1, () => Boards.Select(b => b.Todos.Count)));
        Assert.Equal("2 4", Tested(1, () => Boards.Where(b => b.Todos.Any(t => t.IsDraft))));
        Assert.Equal("21 22 41 42", Tested(1, () => Boards.Join(Db.Set<Todo>(), b => b.Id, t => t.BoardId, (b, t) => t)));
        Assert.Equal("2 4", Tested(1, () => Boards.Include(b => b.Cover).ToList().Select(b => b.Cover)));
        Assert.Equal("211 221 411 421", Tested(1, () => Replies(Boards.Include(b => b.Todos).ThenInclude(t => t.Replies))));
        Assert.Equal("211 221 411 421", Tested(3, () => Replies(Boards.Include(b => b.Todos).ThenInclude(t => t.Replies).AsSplitQuery())));
    }

    [Fact]
    public void Children_with_their_parent_test_it_once()
    {
        StartBoards();
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("2 2 4 4", Tested(1, () => Todos.Select(t => t.Board.Number)));
        Assert.Equal("21 22 41 42", Tested(1, () => Todos.Include(t => t.Board)));
        Assert.Equal("21 22 41 42", Tested(1, () => Todos.OrderBy(t => t.Board.Number)));
        Assert.Equal("2 2 4 4", Tested(1, () => Db.Set<Reply>().Select(r => r.Todo.Board.Number)));
        Assert.Equal("4", Tested(1, () => new[] { Todos.OrderBy(t => t.Board.Number).Count() }));
        Assert.Equal("211 221 411 421", Tested(2, () =>
            Todos.Include(t => t.Board).Include(t => t.Replies).AsSplitQuery().ToList().SelectMany(t => t.Replies)));
        Assert.Equal("Todo Board Chair", TablesIn(Todos.Select(t => t.Board.Number)));
        Assert.DoesNotContain("JOIN (", Todos.Select(t => t.Board.Number).ToQueryString(), StringComparison.Ordinal);
        Assert.Equal("Board Todo Chair", TablesIn(Boards.Include(b => b.Todos)));
    }

    [Fact]
    public void A_page_is_cut_from_readable_rows()
    {
        StartBoards();
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("21 22 41", Tested(1, () => Todos.Take(3).Include(t => t.Board)));
        Assert.Equal("2 4 4", Tested(1, () => Todos.Skip(1).Select(t => t.Board.Number)));
        Assert.Equal("21 22", Shown(Boards.Join(Todos.Take(2), b => b.Id, t => t.BoardId, (b, t) => t)));
        Assert.Equal("2 2", Shown(Todos.Take(4).Join(Boards.Take(1), t => t.BoardId, b => b.Id, (t, b) => b)));
        if (Database != TestDatabase.MariaDb)
        {
            Assert.Equal("2", Shown(Boards.Where(b => Todos.Take(2).Where(t => t.BoardId == b.Id).Any())));
        }
    }

    [Fact]
    public void Each_kind_of_actor_gets_their_own_rows()
    {
        StartBoards();
        string Both() => $"{Shown(Boards.Include(b => b.Todos).ToList().SelectMany(b => b.Todos))}, {Shown(Todos.Include(t => t.Board))}, "
            + Shown(Todos.Take(9).Select(t => t.Board.Number));

        Assert.Throws<NoActorException>(() => Boards.Include(b => b.Todos).ToList());
        Assert.Throws<NoActorException>(() => Todos.Include(t => t.Board).ToList());
        using (Current.AsAnonymous())
        {
            Assert.Equal(", , ", Both());
        }

        using (Current.As(Member.B))
        {
            Assert.Equal("11 12 31 32, 11 12 31 32, 1 1 3 3", Both());
            using (Current.With(Invitation, 4))
            {
                Assert.Equal("11 12 31 32 41 42, 11 12 31 32 41 42, 1 1 3 3 4 4", Both());
            }
        }

        using (Current.AsSystem("test"))
        {
            Assert.Equal("11 12 21 22 31 32 41 42, 11 12 21 22 31 32 41 42, 1 1 2 2 3 3 4 4", Both());
        }
    }

    [Theory]
    [InlineData("require")]
    [InlineData("deny")]
    [InlineData("subtype")]
    public void The_other_rules_of_a_child_still_apply(string kind)
    {
        StartBoards(
            ofTodo: todo => _ = kind switch
            {
                "require" => todo.Require((me, t) => !t.IsDraft),
                "deny" => todo.Deny(Access.Read, (me, t) => t.IsDraft),
                _ => null,
            },
            more: behalf => _ = kind == "subtype" ? behalf.With<Sketch>(sketch => sketch.Require((me, s) => me.IsBoss)) : null);
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("21 41", Shown(Boards.Include(b => b.Todos).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("21 41", Shown(Todos.Include(t => t.Board)));
        Assert.Equal("211 411", Shown(Db.Set<Reply>().Include(r => r.Todo.Board)));
        Assert.Equal("211 411", Shown(Replies(Boards.Include(b => b.Todos).ThenInclude(t => t.Replies))));
    }

    [Theory]
    [InlineData("own grant")]
    [InlineData("subtype's grant")]
    [InlineData("second parent")]
    public void A_child_that_is_granted_otherwise_does_not_open_its_parent(string kind)
    {
        StartBoards(
            ofTodo: kind switch
            {
                "own grant" => todo => todo.Allow(Access.Read, (me, t) => t.Id == 12),
                "second parent" => todo => todo.Follow(t => t.PinnedTo),
                _ => null,
            },
            more: behalf => _ = kind == "subtype's grant" ? behalf.With<Sketch>(sketch => sketch.Allow((me, s) => s.Id == 12)) : null);
        using IDisposable scope = Current.As(Member.A);

        Assert.Contains(12, Todos.Select(t => t.Id));
        Assert.Equal("2 2 4 4", Shown(Todos.Select(t => t.Board.Number)));
        Assert.Equal("2 2 4 4", Shown(Todos.Take(9).Select(t => t.Board.Number)));
        Assert.Null(Todos.Where(t => t.Id == 12).LeftJoin(Db.Set<Board>(), t => t.BoardId, b => b.Id, (t, b) => b).Single());
    }

    [Fact]
    public void An_unprotected_child_does_not_open_its_parent()
    {
        StartBoards(todosFollow: false, more: behalf => behalf.With<Sketch>(sketch => sketch.Follow(s => s.Board)));
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("11 21 22 31 41 42", Shown(Todos));
        Assert.Equal("2 2 4 4", Shown(Todos.Take(9).Select(t => t.Board.Number)));
    }

    [Fact]
    public void A_follow_for_other_accesses_grants_no_reading()
    {
        StartBoards(todosFollow: false, more: behalf => behalf.With<Todo>(todo =>
        {
            todo.Follow(t => t.Board, Access.Update | Access.Delete);
            todo.Allow(Access.Read, (me, t) => t.IsDraft);
        }));
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("22 42", Shown(Boards.Include(b => b.Todos).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("22 42", Shown(Todos.Include(t => t.Board)));
        Assert.Equal("2 4", Shown(Todos.Take(9).Select(t => t.Board.Number)));
    }

    [Fact]
    public void Another_access_is_still_asked_of_the_parent()
    {
        StartBoards(ofBoard: board => board.Deny(Access.Update, (me, b) => b.Id == 2));
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("4 4", Shown(Todos.AllowedTo(Access.Update).Select(t => t.Board.Number)));
        Assert.Equal(2, Db.Set<Todo>().Where(t => t.Board.Number > 0).ExecuteUpdate(set => set.SetProperty(t => t.IsDraft, true)));
    }

    [Fact]
    public void A_match_on_anything_but_the_followed_key_proves_nothing()
    {
        StartBoards();
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("", Shown(Boards.Include(b => b.Pinned).ToList().SelectMany(b => b.Pinned)));
        Assert.Equal("", Shown(Todos.Select(t => t.PinnedTo).ToList().OfType<Board>()));
        Assert.Equal("", Shown(Boards.Join(Db.Set<Todo>(), b => b.Id - 1, t => t.BoardId, (b, t) => t)));
        Assert.Equal("", Shown(Boards.Join(Db.Set<Todo>(), b => b.Previous, t => t.BoardId, (b, t) => t)));
        Assert.Equal("4 4", Shown(Boards.Select(b => Todos.Where(t => t.BoardId == b.Id || t.Id > 0).Count())));
        Assert.Equal("2 2", Shown(Boards.Select(b => Todos.Where(t => t.BoardId != b.Id).Count())));
        Assert.Equal("2 2", Shown(Boards.Select(b => Todos.Where(t => !(t.BoardId == b.Id)).Count())));
        Assert.Equal("21 22 41 42", Shown(Todos.LeftJoin(Db.Set<Board>(), t => t.BoardId, b => b.Id, (t, b) => t)));
        Assert.Equal("21 22 41 42", Shown(Boards.RightJoin(Db.Set<Todo>(), b => b.Id, t => t.BoardId, (b, t) => t)));
        Assert.Equal("0 0 4 4", Shown(Todos.Join(Db.Set<Board>(), t => t.BoardId, b => b.Id, (t, b) => new { t, b })
            .RightJoin(Todos, pair => pair.t.Id - 20, t => t.Id, (pair, t) => (int?)pair!.b.Number ?? 0)));
        Assert.Equal("2 2 4 4", Shown(Todos.RightJoin(Db.Set<Board>(), t => t.BoardId, b => b.Id, (t, b) => b)));
    }

    [Fact]
    public void Each_use_of_a_table_is_judged_apart()
    {
        StartBoards();
        using IDisposable scope = Current.As(Member.A);
        IQueryable<Todo> all = Db.Set<Todo>();

        Assert.Equal("24 24", Shown(Boards.Select(b => (10 * all.Where(t => t.BoardId == b.Id).Count()) + all.Count(t => t.Id > b.Id))));
        Assert.Equal("2 2 4 4 21 22 41 42", Shown(all.Select(t => t.Board.Number).Concat(all.Select(t => t.Id))));
        Assert.Equal("2 2 4 4", Shown(
            all.Join(Db.Set<Board>(), t => t.BoardId, b => b.Id, (t, b) => t).Join(Db.Set<Board>(), t => t.BoardId, b => b.Id, (t, b) => b)));
    }

    [Fact]
    public void The_filters_of_the_app_change_no_verdict()
    {
        StartBoards(model =>
        {
            model.Entity<Board>().HasQueryFilter(b => b.Number != 4);
            model.Entity<Todo>().HasQueryFilter(t => !t.IsDraft);
        });
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("21", Shown(Boards.Include(b => b.Todos).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("21", Shown(Todos.Include(t => t.Board)));
        Assert.Equal("21 22 41 42", Shown(Boards.IgnoreQueryFilters().Include(b => b.Todos).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("21 22 41 42", Shown(Todos.IgnoreQueryFilters().Include(t => t.Board)));
    }

    [Fact]
    public void A_parent_that_sql_makes_up_opens_no_child()
    {
        StartBoards(ofBoard: board => board.Allow((me, b) => b.Number == 99));
        using IDisposable scope = Current.As(Member.A);
        IQueryable<Board> forged = Db.Set<Board>()
            .FromSqlRaw(Sql("""SELECT "Id", 99 AS "Number", "Previous" FROM "Board" """)).AsNoTracking();

        Assert.Equal("21 22 41 42", Shown(forged.Include(b => b.Todos).ToList().SelectMany(b => b.Todos)));
        Assert.Equal("21 22 41 42", Shown(Todos.Join(forged, t => t.BoardId, b => b.Id, (t, b) => t)));
    }

    [Fact]
    public void A_parent_that_is_mapped_to_sql_may_share_its_key()
    {
        StartBoards(
            model => model.Entity<Board>().ToTable("Board").ToSqlQuery(Sql(
                """SELECT "Id", "Number", "Previous" FROM "Board" UNION ALL SELECT "Id", 99, 0 FROM "Board" """)),
            ofBoard: board => board.Deny(Access.Read, (me, b) => b.Number == 99));
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("2 2 4 4", Shown(Todos.Take(9).Select(t => t.Board.Number)));
    }

    [Fact]
    public void An_optional_parent_is_tested_once_and_system_keeps_the_orphans()
    {
        StartShelves();
        IQueryable<Book> books = Db.Set<Book>().AsNoTracking();
        using (Current.As(Member.A))
        {
            Assert.Equal("2", Tested(1, () => books.Include(b => b.Shelf).ToList().Select(b => b.Shelf)));
            Assert.Equal("2", Tested(1, () => Db.Set<Shelf>().AsNoTracking().Include(s => s.Books).ToList().SelectMany(s => s.Books)));
        }

        using (Current.AsSystem("test"))
        {
            Assert.Equal("1 2 3 4", Shown(books.Include(b => b.Shelf)));
        }
    }

    [Fact]
    public void A_part_of_a_composite_key_proves_nothing()
    {
        StartShelves();
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("2", Shown(Db.Set<Shelf>().Join(Db.Set<Book>(), s => s.Room, b => b.Room, (s, b) => b)));
        Assert.Equal("1", Shown(Db.Set<Shelf>().Select(s => Db.Set<Book>().Where(b => b.Code == s.Code).Count())));
    }

    [Fact]
    public void A_missing_parent_opens_no_orphan()
    {
        StartShelves();
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("0", Shown(Db.Set<Lamp>().Select(l => Db.Set<Book>().Where(b => b.Room == l.Shelf!.Room && b.Code == l.Shelf.Code).Count())));
        Assert.Equal("0", Shown(
            from lamp in Db.Set<Lamp>().LeftJoin(Db.Set<Shelf>(), l => l.Id, s => s.Id + 100, (l, s) => new { Shelf = s })
            select Db.Set<Book>().Where(b => b.Room == (int?)lamp.Shelf!.Room && b.Code == lamp.Shelf.Code).Count()));
        Assert.Null(Db.Set<Lamp>().Include(l => l.Shelf!.Books).Single().Shelf);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_key_that_a_collation_lets_name_two_parents_opens_neither()
    {
        StartShelves(model => model.Entity<Book>().Property(b => b.Code).UseCollation("NOCASE"));
        Seed(new Shelf { Id = 9, Room = 1, Code = "B" });
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("2", Shown(Db.Set<Book>().Select(b => b.Shelf!.Id)));
    }

    [Fact]
    public void A_parent_of_another_subtype_opens_no_child()
    {
        StartBoards(
            model => model.Entity<Stroke>(),
            more: behalf => behalf.With<Stroke>(stroke => stroke.Follow(s => s.Sketch)));

        // The database cannot tell that todo 21 is no sketch.
        Seed(new Stroke { Id = 1, SketchId = 21 }, new Stroke { Id = 2, SketchId = 22 });
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("2", Shown(Todos.Join(Db.Set<Stroke>(), t => t.Id, s => s.SketchId, (t, s) => s)));
        Assert.Equal("2", Tested(1, () => Db.Set<Stroke>().Include(s => s.Sketch)));
    }

    [Theory]
    [InlineData("TPH")]
    [InlineData("TPT")]
    [InlineData("TPC")]
    public void A_parent_in_a_hierarchy_is_judged_by_its_own_type(string mapping)
    {
        Start(
            model =>
            {
                model.Entity<Holder>().HasAnnotation("Relational:MappingStrategy", mapping).Property(h => h.Id).ValueGeneratedNever();
                model.Entity<Drawer>();
                model.Entity<Safe>();
            },
            behalf => behalf
                .With<Safe>(safe => safe.Allow((me, s) => me.IsBoss))
                .With<Sheet>(sheet => sheet.Follow(s => s.Holder)));
        Seed(new Safe { Id = 1, Number = 1, Sheets = [new() { Id = 1 }] }, new Drawer { Id = 2, Number = 2, Sheets = [new() { Id = 2 }] });
        if (mapping == "TPC")
        {
            // No constraint spans the tables of this mapping.
            Seed(new Safe { Id = 2, Number = 99 });
        }

        using IDisposable scope = Current.As(Member.A);
        IQueryable<Sheet> sheets = Db.Set<Sheet>().AsNoTracking().OrderBy(s => s.Id);

        Assert.Equal("2", Shown(Db.Set<Holder>().AsNoTracking().Include(h => h.Sheets).ToList().SelectMany(h => h.Sheets)));
        Assert.Equal("2", Shown(Db.Set<Drawer>().SelectMany(d => d.Sheets)));
        Assert.Equal("2", Shown(sheets.Select(s => s.Holder.Number)));
        Assert.Equal("2", Shown(sheets.Take(1).Select(s => s.Holder.Number)));
    }

    private static IEnumerable<Reply> Replies(IQueryable<Board> boards) =>
        boards.ToList().SelectMany(b => b.Todos).SelectMany(t => t.Replies);

    private static string Shown<T>(IEnumerable<T> rows) =>
        string.Join(' ', rows.ToList().Select(row => row is Row stored ? stored.Id : (int)(object)row!).Order());

    private static string TablesIn(IQueryable query) =>
        string.Join(' ', Regex.Matches(query.ToQueryString(), """(?:FROM|JOIN) ["`\[](\w+)""").Select(match => match.Groups[1].Value));

    /// <summary>What a query shows, given that its statements test for a chair so many times.</summary>
    private string Tested<T>(int times, Func<IEnumerable<T>> query)
    {
        string shown = "";
        string sql = string.Join('\n', Commands.During(() => shown = Shown(query())));
        Assert.True(sql.Split("UserId").Length - 1 == times, sql);
        return shown;
    }

    private void StartBoards(
        Action<ModelBuilder>? model = null,
        Action<InlinePolicy<Board>>? ofBoard = null,
        Action<InlinePolicy<Todo>>? ofTodo = null,
        Action<BehalfBuilder<Member>>? more = null,
        bool todosFollow = true)
    {
        Start(
            builder =>
            {
                builder.Entity<Board>().HasMany(b => b.Todos).WithOne(t => t.Board);
                builder.Entity<Board>().HasMany(b => b.Pinned).WithOne(t => t.PinnedTo);
                builder.Entity<Board>().HasOne(b => b.Cover).WithOne().HasForeignKey<Cover>(c => c.BoardId);
                builder.Entity<Todo>().OwnsOne(t => t.Terms).Ignore(terms => terms.Discount);
                builder.Entity<Sketch>();
                model?.Invoke(builder);
            },
            behalf =>
            {
                behalf.With<Board>(board =>
                {
                    board.Allow((me, b) => b.Chairs.Any(chair => chair.UserId == me.Id));
                    board.Allow(Access.Read, (me, b) => b.Id == Invitation.Value);
                    ofBoard?.Invoke(board);
                });
                behalf.With<Cover>(cover => cover.Follow<Board>()).With<Reply>(reply => reply.Follow(r => r.Todo));
                if (todosFollow)
                {
                    behalf.With<Todo>(todo =>
                    {
                        todo.Follow(t => t.Board);
                        ofTodo?.Invoke(todo);
                    });
                }

                more?.Invoke(behalf);
            },
            options => options.ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.MultipleCollectionIncludeWarning)));

        Seed([.. Enumerable.Range(1, 4).Select(n => new Board
        {
            Id = n,
            Number = n,
            Previous = n - 1,
            Chairs = [new() { UserId = n % 2 == 0 ? Member.A.Id : Member.B.Id }],
            Cover = new() { Id = n },
        })]);
        Seed([.. Enumerable.Range(1, 4).SelectMany(n => new[] { new Todo { Id = (10 * n) + 1 }, new Sketch { Id = (10 * n) + 2, IsDraft = true } })
            .Select(todo =>
            {
                (todo.BoardId, todo.PinnedToId) = (todo.Id / 10, (todo.Id / 10 % 4) + 1);
                todo.Replies.Add(new() { Id = (10 * todo.Id) + 1 });
                return todo;
            })]);
    }

    /// <summary>Only shelf 2 is A's. Each other shelf shares a part of its key, and book 4 and the lamp have none.</summary>
    private void StartShelves(Action<ModelBuilder>? model = null)
    {
        Start(
            builder =>
            {
                builder.Entity<Shelf>().HasKey(s => new { s.Room, s.Code });
                builder.Entity<Shelf>().HasMany(s => s.Books).WithOne(b => b.Shelf).HasForeignKey(b => new { b.Room, b.Code });
                builder.Entity<Lamp>();
                model?.Invoke(builder);
            },
            behalf => behalf
                .With<Shelf>(shelf => shelf.Allow((me, s) => s.Keeper!.UserId == me.Id))
                .With<Book>(book => book.Follow(b => b.Shelf)));
        Seed(
            new Shelf { Id = 1, Room = 1, Code = "a", Books = [new() { Id = 1 }] },
            new Shelf { Id = 2, Room = 1, Code = "b", Books = [new() { Id = 2 }], Keeper = new() { UserId = Member.A.Id } },
            new Shelf { Id = 3, Room = 2, Code = "b", Books = [new() { Id = 3 }] },
            new Book { Id = 4 },
            new Lamp());
    }

    public abstract class Row
    {
        public int Id { get; set; }
    }

    public sealed class Board : Row
    {
        public int Number { get; set; }
        public int Previous { get; set; }
        public Cover? Cover { get; set; }
        public List<Chair> Chairs { get; set; } = [];
        public List<Todo> Todos { get; set; } = [];
        public List<Todo> Pinned { get; set; } = [];
    }

    public sealed class Chair : Row
    {
        public int UserId { get; set; }
    }

    public sealed class Cover : Row
    {
        public int BoardId { get; set; }
    }

    public class Todo : Row
    {
        public bool IsDraft { get; set; }
        public Terms Terms { get; set; } = new();
        public int BoardId { get; set; }
        public Board Board { get; set; } = null!;
        public int? PinnedToId { get; set; }
        public Board? PinnedTo { get; set; }
        public List<Reply> Replies { get; set; } = [];
    }

    public sealed class Sketch : Todo;

    public sealed class Stroke : Row
    {
        public int SketchId { get; set; }
        public Sketch Sketch { get; set; } = null!;
    }

    public sealed class Reply : Row
    {
        public Todo Todo { get; set; } = null!;
    }

    public sealed class Shelf : Row
    {
        public int Room { get; set; }
        public string Code { get; set; } = "";
        public Chair? Keeper { get; set; }
        public List<Book> Books { get; set; } = [];
    }

    public sealed class Book : Row
    {
        public int? Room { get; set; }
        public string? Code { get; set; }
        public Shelf? Shelf { get; set; }
    }

    public class Holder : Row
    {
        public int Number { get; set; }
        public List<Sheet> Sheets { get; set; } = [];
    }

    public sealed class Drawer : Holder;

    public sealed class Safe : Holder;

    public sealed class Sheet : Row
    {
        public Holder Holder { get; set; } = null!;
    }

    public sealed class Lamp : Row
    {
        public Shelf? Shelf { get; set; }
    }
}

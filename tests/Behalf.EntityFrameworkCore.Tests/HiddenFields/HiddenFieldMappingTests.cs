using System.Linq.Expressions;
using Behalf.Tests.Sketches;

namespace Behalf.Tests;

/// <summary>Hidden fields in the mappings that the fleet's model lacks. Member A owns crate 1, and not crate 2.</summary>
public sealed class HiddenFieldMappingTests : SketchTest
{
    private static readonly Pass Audit = new("audit");

    private IQueryable<Crate> Crates => Db.Set<Crate>().AsNoTracking().OrderBy(c => c.Id);

    [Fact]
    [OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres)]
    public void A_list_column_and_a_member_of_an_owned_document_are_masked_or_refused()
    {
        using IDisposable scope = StartHiding(model => model.Entity<Crate>().OwnsOne(c => c.Seal).ToJson(), c => c.Tags, c => c.Seal!.Code);

        Assert.Equal([[1], null], Crates.Select(c => c.Tags));
        Assert.Equal(["s1", null], Crates.Select(c => c.Seal!.Code));
        Assert.Equal([true, false], Crates.Select(c => c.Seal).AsEnumerable().Select(seal => seal is not null));
        Assert.Equal(2, Crates.Count(c => c.Seal != null));
        Assert.Equal(1, Crates.Count(c => Policies.CanReadField(c, x => x.Tags) && c.Tags.Count > 0));
        AssertRefused("Tags", () => Crates.Count(c => c.Tags.Contains(2)));
        AssertRefused("Tags", () => Crates.Count(c => c.Tags[0] == 2));
    }

    [Fact]
    public void A_member_that_is_there_only_by_its_hidden_column_cannot_be_tested_for_null()
    {
        using IDisposable scope = StartHiding(Plain, c => c.Seal!.Code);

        AssertRefused("Seal.Code", () => Crates.Count(c => c.Seal != null));
        AssertRefused("Seal.Code", () => Crates.Count(c => EF.Property<int?>(c.Seal!, "CrateId") != null));
        Assert.Equal([true, false], Crates.Select(c => c.Seal == null ? null : new { c.Seal.Maker }).AsEnumerable().Select(seal => seal is not null));
    }

    [Fact]
    public void A_hidden_discriminator_cannot_be_learnt_from_a_test_of_the_type()
    {
        using IDisposable scope = StartHiding(Plain, c => EF.Property<string>(c, "Discriminator"));

        AssertRefused("Discriminator", () => Crates.Count(c => c is ColdCrate));
        AssertRefused("Discriminator", () => Crates.OfType<ColdCrate>().Count());
        AssertRefused("Discriminator", () => Db.Set<ColdCrate>().Count());
        AssertRefused("Discriminator", () => Crates.Count(c => c.GetType() == typeof(Crate)));
        AssertRefused("Discriminator", () => Crates.Count(c => (c as ColdCrate) != null));
    }

    [Theory]
    [InlineData("TPT")]
    [InlineData("TPC")]
    public void Each_table_of_a_hierarchy_is_masked(string strategy)
    {
        using IDisposable scope = StartHiding(
            model =>
            {
                model.Entity<Crate>().Ignore(c => c.Seal).Ignore(c => c.Parent).Property(c => c.Id).ValueGeneratedNever();
                _ = strategy == "TPT" ? model.Entity<Crate>().UseTptMappingStrategy() : model.Entity<Crate>().UseTpcMappingStrategy();
            },
            c => c.Worth);

        Assert.Equal([10m, null], Crates.Select(c => (decimal?)c.Worth));
        AssertRefused("Worth", () => Crates.OfType<ColdCrate>().Count(c => c.Worth > 0));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_row_is_found_by_a_hidden_key_but_not_sorted_or_joined_by_it()
    {
        using IDisposable scope = StartHiding(Plain, c => c.Id);

        Assert.Equal(2, Db.Find<Crate>(2)!.OwnerId);
        AssertRefused("Id", () => Db.Set<Crate>().OrderBy(c => c).Select(c => c.OwnerId).ToList());
        AssertRefused("Id", () => Db.Set<Crate>().Count(c => c.Parent!.OwnerId == 1));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_hidden_relation_is_null_and_an_indexer_is_a_field_like_any_other()
    {
        using IDisposable scope = StartHiding(
            model => model.Entity<Crate>().Ignore(c => c.Seal).IndexerProperty<string>("Label").IsRequired(false),
            c => c.Parent,
            c => EF.Property<string>(c, "Label"));

        Assert.Equal([null, null], Crates.Select(c => c.Parent));
        Assert.Equal([null, 1], Crates.Select(c => c.ParentId));
        Assert.Equal(["l1", null], Crates.Select(c => (string?)c["Label"]));
        AssertRefused("Label", () => Crates.Count(c => (string?)c["Label"] == "l2"));
        Assert.Throws<AccessDeniedException>(() => (from c in Crates let name = "Label" where (string?)c[name] == "l2" select c.Id).Count());
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void The_apps_query_filter_may_read_a_hidden_field()
    {
        using IDisposable scope = StartHiding(model => model.Entity<Crate>().HasQueryFilter(c => c.Worth != 20).OwnsOne(c => c.Seal), c => c.Worth);
        Assert.Equal([1], Crates.Select(c => c.Id));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_pass_opens_the_field_while_it_is_held_and_a_visitor_has_none()
    {
        using IDisposable scope = StartHiding(Plain, c => c.Worth);
        List<decimal?> Worths() => [.. Crates.Select(c => (decimal?)c.Worth)];
        using (Current.With(Audit))
        {
            Assert.Equal([10m, 20m], Worths());
            Assert.Equal(1, Crates.Count(c => c.Worth == 20));
        }

        Assert.Equal([10m, null], Worths());
        using IDisposable visitor = Current.AsAnonymous();
        Assert.Equal([null, null], Worths());
        AssertRefused("Worth", () => Crates.Count(c => c.Worth == 20));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_rule_on_the_class_of_a_member_needs_one_on_the_entity(bool isComplex)
    {
        void Map(ModelBuilder model)
        {
            if (isComplex)
            {
                model.Entity<Crate>().ComplexProperty(c => c.Seal).IsRequired();
            }
            else
            {
                model.Entity<Crate>().Property(c => c.Seal).HasConversion(seal => seal!.Code, code => new Seal { Code = code });
            }
        }

        static BehalfBuilder<Member> HideCode(BehalfBuilder<Member> behalf) =>
            behalf.With<Seal>(seal => seal.Field(s => s.Code).ReadableIf((me, s) => me.IsBoss));

        PolicyException failure = Assert.Throws<PolicyException>(() => Start(Map, behalf => HideCode(behalf.Strict())));
        Assert.Contains("reading Crate.Seal.Code", failure.Message, StringComparison.Ordinal);

        Start(Map, behalf => HideCode(behalf));
        Start(Map, behalf => HideCode(behalf.Strict()).AddPolicy<OpenCrates>()
            .With<Crate>(crate => crate.Field(c => c.Seal).ReadableIf((me, c) => me.IsBoss)));
    }

    private static void Plain(ModelBuilder model) => model.Entity<Crate>().OwnsOne(c => c.Seal);

    private static void AssertRefused(string field, Func<object?> query) =>
        Assert.Equal(field, Assert.Throws<AccessDeniedException>(query).Field);

    private IDisposable StartHiding(Action<ModelBuilder> mapping, params Expression<Func<Crate, object?>>[] fields)
    {
        Start(
            model =>
            {
                model.Entity<ColdCrate>();
                mapping(model);
            },
            behalf => behalf.Strict().AddPolicy<OpenCrates>().With<Crate>(crate =>
                Array.ForEach(fields, field => crate.Field(field).ReadableIf((me, c) => Audit.IsHeld || c.OwnerId == me.Id))));
        Seed(
            new Crate { Id = 1, OwnerId = 1, Worth = 10, Tags = [1], Seal = new() { Code = "s1" }, ["Label"] = "l1" },
            new ColdCrate { Id = 2, OwnerId = 2, Worth = 20, Tags = [2], Seal = new() { Code = "s2" }, ["Label"] = "l2", ParentId = 1 });
        return Current.As(Member.A);
    }

    public class Crate
    {
        private readonly Dictionary<string, object?> _extras = [];

        public int Id { get; set; }

        public int OwnerId { get; set; }

        public decimal Worth { get; set; }

        public List<int> Tags { get; set; } = [];

        public Seal? Seal { get; set; }

        public int? ParentId { get; set; }

        public Crate? Parent { get; set; }

        public object? this[string name]
        {
            get => _extras.GetValueOrDefault(name);
            set => _extras[name] = value;
        }
    }

    public sealed class ColdCrate : Crate;

    public sealed class Seal
    {
        public string? Code { get; set; }

        public string? Maker { get; set; }
    }

    public sealed class OpenCrates : Policy<Member, Crate>
    {
        public OpenCrates() => AllowAnyone(Access.Read, c => true);
    }
}
